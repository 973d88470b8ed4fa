//! Undoes compression and UTF-16, which are both recognised by the first bytes of a file.

use std::io::{self, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

#[cfg(feature = "compression")]
use super::decompress::decompress;
use super::errors::unsupported;
use crate::base::Buffer;

pub(super) type Source<'a> = Box<dyn Read + Send + 'a>;

const LONGEST_SIGNATURE: u64 = 6;
const UTF16_BUFFER_SIZE: usize = 1 << 13;

/// The content of `source`, without compression or byte order mark, and with UTF-16 turned into UTF-8. Only a
/// byte order mark means UTF-16: all other bytes pass as they are. Unwinds when memory runs out.
pub(super) fn decoded(source: Source<'_>) -> io::Result<Source<'_>> {
    let buffer = Buffer::filled(UTF16_BUFFER_SIZE, 0);
    let text = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build_with_buffer(without_compression(source)?, buffer.into_vec())?;
    Ok(Box::new(text))
}

fn without_compression(mut source: Source<'_>) -> io::Result<Source<'_>> {
    let mut signature = Vec::new();
    source.by_ref().take(LONGEST_SIGNATURE).read_to_end(&mut signature)?;
    let source = Box::new(Cursor::new(signature.clone()).chain(source));
    let method = match signature[..] {
        [0x1f, 0x8b, ..] => return decompress("gzip", source),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => return decompress("bzip2", source),
        [0xfd, b'7', b'z', b'X', b'Z', 0] => return decompress("xz", source),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd",
        [0x04, 0x22, 0x4d, 0x18, ..] => "lz4",
        [0x5d, 0, 0, ..] => "lzma",
        [b'P', b'K', 3, 4, ..] => "zip",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7z",
        _ => return Ok(source),
    };
    let message = format!("this is a {method} file: expected plain text, gzip, bzip2 or xz");
    Err(io::Error::other(unsupported(message)))
}

#[cfg(not(feature = "compression"))]
fn decompress<'a>(method: &'static str, _: Source<'a>) -> io::Result<Source<'a>> {
    let message = format!("this is a {method} file, and satcore was built without the feature 'compression'");
    Err(io::Error::other(unsupported(message)))
}
