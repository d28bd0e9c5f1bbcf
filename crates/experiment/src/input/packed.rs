//! Compressed files: gzip, bzip2, xz, zstd and zip, each within the same limit on expansion.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};

use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use zip::ZipArchive;

use super::problem::{Complaint, complain, quoted};

pub(super) const MIB: u64 = 1 << 20;
/// A file may expand to 32 MiB and this many times the part that has been read.
const MAX_EXPANSION: u64 = 100;
/// How the names of files begin or end that come with data, and are none.
const COMPANIONS: ([&str; 7], [&str; 8]) = (
    [
        "readme", "license", "licence", "citation", "copying", "meta.", ".",
    ],
    [
        ".md", ".html", ".htm", ".pdf", ".bib", ".png", ".jpg", ".doc",
    ],
);

#[derive(Clone, Copy)]
enum Method {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
    Zip,
}

/// What a compressed file holds.
pub(super) struct Unpacked {
    pub bytes: Vec<u8>,
    /// The name of the entry, if the bytes came from a zip file.
    pub member: Option<String>,
}

pub(super) fn too_large<T>(limit: u64) -> Result<T, Complaint> {
    complain(
        format!("the file is past the limit of {} MiB", limit / MIB),
        "use a smaller one",
    )
}

fn damaged(error: impl std::fmt::Display) -> Complaint {
    Complaint {
        problem: format!(
            "the compressed data are damaged, cut short or of an unknown kind: {error}"
        ),
        remedy: "get a new copy, or unpack the file first".to_owned(),
    }
}

/// `None` if the bytes are not compressed.
pub(super) fn unpack(bytes: &[u8], limit: u64) -> Result<Option<Unpacked>, Complaint> {
    let method = match bytes {
        [0x1f, 0x8b, ..] => Method::Gzip,
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..] => Method::Bzip2,
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Method::Xz,
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Method::Zstd,
        [b'P', b'K', 3, 4, ..] => Method::Zip,
        _ => return Ok(None),
    };
    let member = matches!(method, Method::Zip)
        .then(|| only_member(bytes))
        .transpose()?;
    // A first pass only counts, so that a file that never ends is refused in little memory.
    let size = decompress(method, bytes, member.as_deref(), limit, &mut io::sink())?;
    let mut plain = Vec::with_capacity(size as usize);
    decompress(method, bytes, member.as_deref(), limit, &mut plain)?;
    Ok(Some(Unpacked {
        bytes: plain,
        member,
    }))
}

/// The one file of a zip that holds data.
fn only_member(bytes: &[u8]) -> Result<String, Complaint> {
    let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = zip
        .file_names()
        .map(|name| name.map(String::from))
        .collect::<Result<_, _>>()
        .map_err(damaged)?;
    if names
        .iter()
        .any(|name| name == "[Content_Types].xml" || name == "mimetype")
    {
        return complain(
            "it is a spreadsheet or a document, and no text file",
            "save it as CSV",
        );
    }
    let holds_data = |name: &&String| {
        let own = name.rsplit('/').next().unwrap_or_default().to_lowercase();
        !own.is_empty()
            && !COMPANIONS.0.iter().any(|start| own.starts_with(start))
            && !COMPANIONS.1.iter().any(|ending| own.ends_with(ending))
    };
    let mut members: Vec<&String> = names.iter().filter(holds_data).collect();
    if members.len() > 1 {
        members.retain(|name| !is_prose(&mut zip, name));
    }
    match &members[..] {
        [only] => Ok((*only).clone()),
        [] => complain(
            "the zip file holds no data file",
            "check that it is the right file",
        ),
        several => {
            let listed: Vec<String> = several.iter().take(4).map(|name| quoted(name)).collect();
            let problem = format!(
                "the zip file holds {} files, such as {}",
                several.len(),
                listed.join(", ")
            );
            complain(problem, "unpack it, and name the one to read")
        }
    }
}

/// Whether a text file in a zip begins with sentences: most of its words stand in lines of several
/// words, and hardly any is a number. A list of edges has short lines, or numbers in them.
fn is_prose(zip: &mut ZipArchive<Cursor<&[u8]>>, name: &str) -> bool {
    let mut start = Vec::new();
    let is_read = zip
        .by_name(name)
        .is_ok_and(|member| member.take(4096).read_to_end(&mut start).is_ok());
    let text = String::from_utf8_lossy(&start);
    let words = |text: &str| text.split_whitespace().count();
    let is_sentence = |line: &&str| {
        words(line) > 5
            && !line.starts_with(['#', '%'])
            && !line.contains('\t')
            && 4 * line
                .split_whitespace()
                .filter(|word| word.contains(|c: char| c.is_ascii_digit()))
                .count()
                < words(line)
    };
    let in_sentences: usize = text.lines().filter(is_sentence).map(words).sum();
    let is_text_file = name.to_lowercase().ends_with(".txt") || !name.contains('.');
    is_read && is_text_file && text.contains('.') && 2 * in_sentences > words(&text)
}

/// Compressed bytes, whose position can be watched while a decoder owns them.
#[derive(Clone, Copy)]
struct Compressed<'a>(&'a Cell<&'a [u8]>);

impl Read for Compressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.get().read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Compressed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.0.get())
    }

    fn consume(&mut self, length: usize) {
        self.0.set(self.0.get().get(length..).unwrap_or_default());
    }
}

/// Writes the content to `out`, and returns its size.
fn decompress(
    method: Method,
    bytes: &[u8],
    member: Option<&str>,
    limit: u64,
    out: &mut impl io::Write,
) -> Result<u64, Complaint> {
    let rest = Cell::new(bytes);
    let mut size = 0;
    let mut source = Compressed(&rest);
    let mut copy = |decoder: &mut dyn Read| loop {
        let more = io::copy(&mut decoder.take(MIB), out).map_err(damaged)?;
        size += more;
        if size > limit {
            return too_large(limit);
        } else if size > 32 * MIB + MAX_EXPANSION * (bytes.len() - rest.get().len()) as u64 {
            let problem = format!(
                "the compressed data expand past the limit of {MAX_EXPANSION} times their size"
            );
            return complain(problem, "if that is right, unpack the file first");
        } else if more == 0 {
            return Ok(());
        }
    };
    match method {
        Method::Gzip => copy(&mut flate2::bufread::MultiGzDecoder::new(source))?,
        Method::Bzip2 => copy(&mut bzip2::bufread::MultiBzDecoder::new(source))?,
        Method::Xz => copy(&mut lzma_rust2::XzReader::new(source, true))?,
        Method::Zstd => {
            while !rest.get().is_empty() {
                match StreamingDecoder::new(source) {
                    Ok(mut frame) => {
                        copy(&mut frame)?;
                        let stored = frame.decoder.get_checksum_from_data();
                        if stored.is_some() && stored != frame.decoder.get_calculated_checksum() {
                            return Err(damaged("the checksum does not match"));
                        }
                    }
                    Err(FrameDecoderError::ReadFrameHeaderError(
                        ReadFrameHeaderError::SkipFrame { length, .. },
                    )) => {
                        source.consume(length as usize);
                    }
                    Err(error) => return Err(damaged(error)),
                }
            }
        }
        Method::Zip => {
            source.consume(bytes.len());
            let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
            copy(&mut zip.by_name(member.unwrap_or_default()).map_err(damaged)?)?;
        }
    }
    Ok(size)
}

#[cfg(test)]
pub(super) mod tests {
    use std::io::Write;

    use super::*;

    pub fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn bzip2(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn xz(bytes: &[u8]) -> Vec<u8> {
        let mut encoder =
            lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn zstd(bytes: &[u8]) -> Vec<u8> {
        ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
    }

    fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in members {
            zip.start_file(*name, zip::write::SimpleFileOptions::default())
                .unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    fn problem(bytes: &[u8]) -> String {
        unpack(bytes, 2048 * MIB).err().unwrap().problem
    }

    #[test]
    fn joined_streams_are_read_whole_and_cut_or_endless_ones_are_refused() {
        for compress in [gzip, bzip2, xz, zstd] {
            let joined = [compress(b"1 2\n"), compress(b"2 3\n")].concat();
            assert_eq!(unpack(&joined, MIB).unwrap().unwrap().bytes, b"1 2\n2 3\n");
            assert!(problem(&joined[..joined.len() - 6]).contains("cut short"));
            assert!(problem(&compress(&[b'1'; 1 << 20]).repeat(4000)).contains("expand"));
        }
        assert!(problem(&zip(&[("net.txt", &vec![b'1'; 48 << 20])])).contains("expand"));
    }

    #[test]
    fn a_zip_file_is_read_only_if_it_holds_one_data_file() {
        let one = zip(&[
            ("a/README.txt", b"x"),
            ("__MACOSX/a/._net.sif", b"y"),
            ("a/net.sif", b"z"),
        ]);
        let Unpacked { bytes, member } = unpack(&one, MIB).unwrap().unwrap();
        assert_eq!(
            (&bytes[..], member.as_deref()),
            (&b"z"[..], Some("a/net.sif"))
        );
        assert!(
            problem(&zip(&[("nodes.csv", b"x"), ("edges.csv", b"y")]))
                .contains("`nodes.csv`, `edges.csv`")
        );
        assert!(problem(&zip(&[("[Content_Types].xml", b"x")])).contains("spreadsheet"));
    }
}
