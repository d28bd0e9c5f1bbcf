//! The one place where bytes become text: gzip, byte-order marks, encodings and line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::problem::{Complaint, complain};

const MIB: u64 = 1 << 20;
/// The most bytes of an experiment file.
pub(crate) const MAX_EXPERIMENT: u64 = 16 * MIB;
/// The most bytes of any other file, after unpacking.
pub(crate) const MAX_INPUT: u64 = 2048 * MIB;
/// A gzip file may expand to 32 MiB and this many times the part that has been read.
const MAX_EXPANSION: u64 = 100;

fn too_large<T>(limit: u64) -> Result<T, Complaint> {
    complain(format!("the file is past the limit of {} MiB", limit / MIB), "use a smaller one")
}

pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Complaint> {
    let unreadable = |error: io::Error| Complaint {
        problem: format!("cannot read it: {error}"),
        remedy: "check the path; in an experiment it is relative to the experiment file".to_owned(),
    };
    let about = path.metadata().map_err(unreadable)?;
    if !about.is_file() {
        return complain("it is a folder, a device or a pipe", "name an ordinary file");
    }
    if about.len() > limit {
        return too_large(limit);
    }
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

/// The text, with `\n` for every kind of line end.
pub(crate) fn decode(bytes: &[u8], limit: u64) -> Result<String, Complaint> {
    let bytes =
        if bytes.starts_with(&[0x1f, 0x8b]) { Cow::Owned(gunzip(bytes, limit)?) } else { bytes.into() };
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess(&bytes), 0));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) else {
        return complain(
            format!("it starts as {} text and is then damaged", encoding.name()),
            "save it again as UTF-8",
        );
    };
    // Some DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\0') {
        return complain("it is no text file", "save it as CSV or plain text; only gzip is unpacked");
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// `ö` as one character, whether it was saved as one or as `o` and two dots, so that names match.
pub(crate) fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let mostly_zero =
        |offset| 4 * start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > start.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A first pass only counts, so that a file that never ends is refused in little memory.
fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, Complaint> {
    let damaged = |error: io::Error| Complaint {
        problem: format!("the gzip data are damaged or cut short: {error}"),
        remedy: "get a new copy".to_owned(),
    };
    let (mut decoder, mut size) = (MultiGzDecoder::new(bytes), 0);
    loop {
        let more = io::copy(&mut (&mut decoder).take(MIB), &mut io::sink()).map_err(damaged)?;
        size += more;
        if more == 0 {
            break;
        } else if size > limit {
            return too_large(limit);
        } else if size > 32 * MIB + MAX_EXPANSION * (bytes.len() - decoder.get_ref().len()) as u64 {
            let problem = format!("the gzip data expand past the limit of {MAX_EXPANSION} times their size");
            return complain(problem, "if that is right, unpack the file first");
        }
    }
    let mut plain = Vec::with_capacity(size as usize);
    MultiGzDecoder::new(bytes).read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_way_to_save_gives_the_same_text() {
        let clean = "Zürich,Köln\n€,2\n";
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        let saved = [
            marked.clone().into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            WINDOWS_1252.encode(clean).0.into_owned(),
            gzip(&utf16(&marked, u16::to_le_bytes)),
        ];
        saved.iter().for_each(|bytes| assert_eq!(decode(bytes, MIB).unwrap(), clean));
        assert_eq!(composed("Ko\u{308}ln".to_owned()), "Köln");
    }

    #[test]
    fn binary_cut_and_endless_files_are_refused() {
        let problem = |bytes: &[u8]| decode(bytes, MAX_INPUT).unwrap_err().problem;
        assert!(problem(b"PK\x03\x04\x14\0\0\0\x08 some spreadsheet").contains("no text"));
        assert!(problem(&gzip(b"1 2\n2 3\n")[..20]).contains("cut short"));
        assert!(problem(&gzip(&[b'1'; 1 << 20]).repeat(4000)).contains("expand"));
    }
}
