//! The one place where bytes become text: compression, byte-order marks, encodings and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::packed::{MIB, too_large, unpack};
use super::problem::{Complaint, complain};

/// The most bytes of an experiment file.
pub(crate) const MAX_EXPERIMENT: u64 = 16 * MIB;
/// The most bytes of any other file, after unpacking.
pub(crate) const MAX_INPUT: u64 = 2048 * MIB;

/// A file as text, with `\n` for every kind of line end.
#[derive(Debug)]
pub(crate) struct Decoded {
    pub text: String,
    /// The name of the entry, if the text came from a zip file.
    pub member: Option<String>,
}

pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Complaint> {
    let unreadable = |error: io::Error| Complaint {
        problem: format!("cannot read it: {error}"),
        remedy: "check the path; in an experiment it is relative to the experiment file".to_owned(),
    };
    let about = path.metadata().map_err(unreadable)?;
    if !about.is_file() {
        return complain(
            "it is a folder, a device or a pipe",
            "name an ordinary file",
        );
    }
    if about.len() > limit {
        return too_large(limit);
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

pub(crate) fn decode(bytes: &[u8], limit: u64) -> Result<Decoded, Complaint> {
    let unpacked = unpack(bytes, limit)?;
    let bytes = unpacked.as_ref().map_or(bytes, |unpacked| &unpacked.bytes);
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
    else {
        return complain(
            format!("it starts as {} text and is then damaged", encoding.name()),
            "save it again as UTF-8",
        );
    };
    // Some DOS programs end a file with Ctrl-Z.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    if text.contains('\0') {
        return complain(
            "it is no text file",
            "save it as CSV or plain text; unpack a tar file or a file that is compressed twice",
        );
    }
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    Ok(Decoded {
        text,
        member: unpacked.and_then(|unpacked| unpacked.member),
    })
}

/// `ö` as one character, whether it was saved as one or as `o` and two dots, so that names match.
pub(crate) fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) {
        text
    } else {
        text.nfc().collect()
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let mostly_zero = |offset| {
        4 * start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::packed::tests::gzip;

    #[test]
    fn every_way_to_save_gives_the_same_text() {
        let clean = "Zürich,Köln\n€,2\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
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
        saved
            .iter()
            .for_each(|bytes| assert_eq!(decode(bytes, MIB).unwrap().text, clean));
        assert_eq!(composed("Ko\u{308}ln".to_owned()), "Köln");
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert!(
            decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", MIB)
                .unwrap_err()
                .problem
                .contains("no text")
        );
    }
}
