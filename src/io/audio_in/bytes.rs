//! A stretch of a file, with its own place to read from. Small mends can be laid over it.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use symphonia::core::io::MediaSource;

use crate::io::notes::is_stream;
use crate::sync::lock;

/// A pipe can be read only once, so each is kept in a temporary file.
static PIPES: Mutex<Vec<(PathBuf, Bytes)>> = Mutex::new(Vec::new());

#[derive(Clone)]
pub struct Bytes {
    file: Arc<Mutex<Box<dyn MediaSource>>>,
    start: u64,
    pub len: u64,
    at: u64,
    mends: Vec<(u64, Vec<u8>)>,
    /// A reader that cannot seek does not guess a length either.
    pub is_seekable: bool,
}

impl Bytes {
    pub fn of(file: impl MediaSource + 'static) -> Self {
        let len = file.byte_len().unwrap_or(0);
        Self {
            file: Arc::new(Mutex::new(Box::new(file))),
            start: 0,
            len,
            at: 0,
            mends: Vec::new(),
            is_seekable: true,
        }
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        if !is_stream(path) && path.metadata()?.is_dir() {
            return Err(io::Error::other("it is a folder"));
        } else if !is_stream(path) && path.is_file() {
            return File::open(path).map(Self::of);
        }
        let mut pipes = lock(&PIPES);
        if let Some((_, kept)) = pipes.iter().find(|pipe| pipe.0 == path) {
            return Ok(kept.clone());
        }
        let mut copy = tempfile::tempfile()?;
        match is_stream(path) {
            true if io::stdin().is_terminal() => {
                Err(io::Error::other("standard input is a terminal; pipe audio into it"))
            }
            true => io::copy(&mut io::stdin(), &mut copy),
            false => io::copy(&mut File::open(path)?, &mut copy),
        }?;
        Ok(pipes.push_mut((path.into(), Self::of(copy))).1.clone())
    }

    /// As much of that as there is, without the mends.
    pub fn part(&self, start: u64, len: u64) -> Self {
        let start = start.min(self.len);
        Self {
            start: self.start + start,
            len: len.min(self.len - start),
            at: 0,
            mends: Vec::new(),
            ..self.clone()
        }
    }

    pub fn after(&self, start: u64) -> Self {
        self.part(start, u64::MAX)
    }

    pub fn offset_of(&self, part: &Self) -> u64 {
        part.start - self.start
    }

    pub fn mend(&mut self, at: u64, bytes: &[u8]) {
        self.mends.push((at, bytes.into()));
    }

    /// Fewer come at the end of the file, so no size in a header decides an allocation.
    pub fn peek(&self, at: u64, most: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        _ = self.part(at, most).read_to_end(&mut bytes);
        bytes
    }

    pub fn has(&self, at: u64, mark: &[u8]) -> bool {
        self.peek(at, mark.len() as u64) == mark
    }

    /// What lies past the end counts as zeros.
    pub fn number(&self, at: u64, width: u64, is_big_endian: bool) -> u64 {
        let mut digits = self.peek(at, width);
        digits.resize(width as usize, 0);
        if !is_big_endian {
            digits.reverse();
        }
        digits.iter().fold(0, |number, &digit| number << 8 | u64::from(digit))
    }

    pub fn find(&self, mark: &[u8]) -> Option<u64> {
        const STEP: u64 = 1 << 16;
        (0..self.len).step_by(STEP as usize).find_map(|at| {
            let stretch = self.peek(at, STEP + mark.len() as u64);
            stretch
                .windows(mark.len())
                .position(|here| here[0] == mark[0] && here == mark)
                .map(|found| at + found as u64)
        })
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = self.len.saturating_sub(self.at).min(buffer.len() as u64) as usize;
        if most == 0 {
            return Ok(0);
        }
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(self.start + self.at))?;
        let count = file.read(&mut buffer[..most])?;
        for (at, &byte) in self.mends.iter().flat_map(|(at, bytes)| (*at..).zip(bytes)) {
            if (self.at..self.at + count as u64).contains(&at) {
                buffer[(at - self.at) as usize] = byte;
            }
        }
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for Bytes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(by) => self.len.checked_add_signed(by),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

impl MediaSource for Bytes {
    fn is_seekable(&self) -> bool {
        self.is_seekable
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
