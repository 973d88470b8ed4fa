//! Undoes compression and text encodings, which are told by their first bytes.

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

#[cfg(feature = "compression")]
use super::decompress::decompress;
use crate::base::memory::Buffer;

pub(super) type Source<'a> = Box<dyn Read + Send + 'a>;

const LONGEST_SIGNATURE: u64 = 6;
const UTF16_BUFFER_SIZE: usize = 1 << 13;

/// The content of `source`, without compression or byte order mark, and with UTF-16 turned into UTF-8. Only a
/// byte order mark means UTF-16: all other bytes pass as they are. Unwinds when memory runs out.
pub(super) fn decoded(source: Source<'_>) -> io::Result<Source<'_>> {
    let mut buffer = Buffer::new();
    buffer.resize(UTF16_BUFFER_SIZE, 0);
    let text = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build_with_buffer(without_compression(source)?, buffer.into_vec())?;
    Ok(Box::new(text))
}

/// The first bytes, and the whole source with those bytes put back.
fn sniff(mut source: Source<'_>) -> io::Result<(Vec<u8>, Source<'_>)> {
    let mut start = Vec::new();
    source.by_ref().take(LONGEST_SIGNATURE).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

pub(super) fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message.into())
}

fn without_compression(source: Source<'_>) -> io::Result<Source<'_>> {
    let (start, source) = sniff(source)?;
    let unknown = |name| invalid(format!("this is a {name} file: expected plain text, gzip, bzip2 or xz"));
    match start[..] {
        [0x1f, 0x8b, ..] => decompress("gzip", source),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => decompress("bzip2", source),
        [0xfd, b'7', b'z', b'X', b'Z', 0] => decompress("xz", source),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(unknown("zstd")),
        [0x04, 0x22, 0x4d, 0x18, ..] => Err(unknown("lz4")),
        [0x5d, 0, 0, ..] => Err(unknown("lzma")),
        [b'P', b'K', 3, 4, ..] => Err(unknown("zip")),
        [b'7', b'z', 0xbc, 0xaf, ..] => Err(unknown("7z")),
        _ => Ok(source),
    }
}

#[cfg(not(feature = "compression"))]
fn decompress<'a>(method: &'static str, _: Source<'a>) -> io::Result<Source<'a>> {
    Err(invalid(format!("this is a {method} file, and satcore was built without the feature 'compression'")))
}
