//! Undoes compression and text encodings, which are told by their first bytes.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

pub(super) type Source<'a> = Box<dyn Read + Send + 'a>;

const LONGEST_SIGNATURE: u64 = 6;

/// The content of `source`, without compression or byte order mark, and with UTF-16 turned into UTF-8.
pub(super) fn decoded(source: Source<'_>) -> io::Result<Source<'_>> {
    without_encoding(without_compression(source)?)
}

/// The first bytes, and the whole source with those bytes put back.
fn sniff(mut source: Source<'_>) -> io::Result<(Vec<u8>, Source<'_>)> {
    let mut start = Vec::new();
    source.by_ref().take(LONGEST_SIGNATURE).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

fn invalid(message: impl Into<String>) -> io::Error {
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

#[cfg(feature = "compression")]
fn decompress<'a>(method: &'static str, source: Source<'a>) -> io::Result<Source<'a>> {
    /// Words the errors of a decoder for users.
    struct Decoder<'a>(&'static str, Source<'a>);

    impl Read for Decoder<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1.read(buffer).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof | ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                    invalid(format!("the {} data is damaged or cut short: {error}", self.0))
                }
                _ => error,
            })
        }
    }

    let source = BufReader::with_capacity(1 << 15, source);
    let decoder: Source<'a> = match method {
        "gzip" => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
        "bzip2" => Box::new(bzip2::bufread::MultiBzDecoder::new(source)),
        _ => Box::new(lzma_rust2::XzReader::new(source, true)),
    };
    Ok(Box::new(Decoder(method, decoder)))
}

fn without_encoding(source: Source<'_>) -> io::Result<Source<'_>> {
    let (start, mut source) = sniff(source)?;
    let (mark_length, unit): (usize, Option<Unit>) = match start[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(invalid("this is UTF-32 text: expected UTF-8 or UTF-16"));
        }
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [1..0x80, 0, 1..0x80, 0, ..] => (0, Some(u16::from_le_bytes)),
        [0, 1..0x80, 0, 1..0x80, ..] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    source.read_exact(&mut [0; 3][..mark_length])?;
    Ok(match unit {
        Some(unit) => Box::new(Utf16 { source: BufReader::new(source), unit, line: Cursor::default() }),
        None => source,
    })
}

type Unit = fn([u8; 2]) -> u16;

/// Turns UTF-16 into UTF-8, a line or a bounded part of one at a time.
struct Utf16<'a> {
    source: BufReader<Source<'a>>,
    unit: Unit,
    line: Cursor<String>,
}

impl Utf16<'_> {
    fn decode_line(&mut self) -> io::Result<String> {
        let mut units = Vec::new();
        while !self.source.fill_buf()?.is_empty() {
            let mut bytes = [0; 2];
            self.source.read_exact(&mut bytes).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => invalid(format!("the UTF-16 text is cut short: {error}")),
                _ => error,
            })?;
            let unit = (self.unit)(bytes);
            units.push(unit);
            let starts_pair = (0xd800..0xdc00).contains(&unit);
            if unit == u16::from(b'\n') || units.len() > 4096 - usize::from(!starts_pair) {
                break;
            }
        }
        Ok(String::from_utf16_lossy(&units))
    }
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            self.line = Cursor::new(self.decode_line()?);
        }
        self.line.read(buffer)
    }
}
