//! Results, which go to stdout.

use std::io::{self, ErrorKind, Write};

use comfy_table::{Table, presets};
use nashlab_records::Error;

/// A reader that has left, such as `head`, is no error, and the work goes on.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(text.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_csv(headings: &str, rows: impl Iterator<Item = Vec<String>>) -> Result<(), Error> {
    let mut writer = csv::Writer::from_writer(format!("{headings}\n").into_bytes());
    rows.for_each(|row| writer.write_record(row).expect("the rows are equally long"));
    print(writer.into_inner().expect("memory takes the rows"))
}

/// Aligned columns, with a line end.
pub fn table(headings: &[impl ToString], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(headings.iter().map(ToString::to_string))
        .add_rows(rows);
    table.trim_fmt() + "\n"
}
