//! The decoders of gzip, bzip2 and xz. They keep their state on the heap, and report a lack of memory as an error.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use bzip2::{Decompress, Status};

use super::decode::Source;
use super::errors::{malformed, truncated};

pub(super) fn decompress<'a>(method: &'static str, source: Source<'a>) -> io::Result<Source<'a>> {
    let source = BufReader::with_capacity(1 << 15, source);
    let decoder: Source<'a> = match method {
        "gzip" => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
        "bzip2" => Box::new(Bzip2 { source, stream: None }),
        _ => Box::new(lzma_rust2::XzReader::new(source, true)),
    };
    Ok(Box::new(Decoder(method, decoder)))
}

/// A decoder and the name of its method. Turns the errors about the data into errors about the file.
struct Decoder<'a>(&'static str, Source<'a>);

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            let message = format!("the {} data is damaged or cut short: {error}", self.0);
            match error.kind() {
                ErrorKind::UnexpectedEof => io::Error::other(truncated(message)),
                ErrorKind::InvalidData | ErrorKind::InvalidInput => io::Error::other(malformed(message)),
                _ => error,
            }
        })
    }
}

/// Reads a file of one or more bzip2 streams. The `bzip2` crate's own reader reports a lack of memory as damaged data.
struct Bzip2<'a> {
    source: BufReader<Source<'a>>,
    /// `None` between two streams.
    stream: Option<Decompress>,
}

impl Read for Bzip2<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let compressed = self.source.fill_buf()?;
            let is_exhausted = compressed.is_empty();
            if buffer.is_empty() || (is_exhausted && self.stream.is_none()) {
                return Ok(0);
            }
            let stream = self.stream.get_or_insert_with(|| Decompress::new(false));
            let (taken_before, given_before) = (stream.total_in(), stream.total_out());
            let damaged = |error| io::Error::new(ErrorKind::InvalidData, error);
            let status = stream.decompress(compressed, buffer).map_err(damaged)?;
            let given = (stream.total_out() - given_before) as usize;
            self.source.consume((stream.total_in() - taken_before) as usize);
            match status {
                Status::MemNeeded => return Err(ErrorKind::OutOfMemory.into()),
                Status::StreamEnd => self.stream = None,
                _ if is_exhausted && given == 0 => return Err(ErrorKind::UnexpectedEof.into()),
                _ => {}
            }
            if given > 0 {
                return Ok(given);
            }
        }
    }
}
