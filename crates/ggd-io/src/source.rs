//! The one place where input is opened: standard input, gzip, byte-order marks and encodings.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::frame::NamedFrame;
use crate::remedy::Message;
use crate::{FileError, Warning};

/// Past its first [`FREE_EXPANSION`] bytes, a gzip file may expand at most this many times.
const MOST_EXPANSION: u64 = 200;
const FREE_EXPANSION: u64 = 64 << 20;

/// What each pipe gave, for as long as a source holds it. One reader can then look at a pipe and leave it to another.
static PIPES: Mutex<BTreeMap<PathBuf, Weak<[u8]>>> = Mutex::new(BTreeMap::new());

/// A file, or standard input, that can be opened more than once.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path, which is `-` for standard input.
    pub path: PathBuf,
    /// What a pipe gave, since it cannot be read twice.
    piped: Option<Arc<[u8]>>,
    /// The encoding, where the user has stated it.
    pub(crate) encoding: Option<&'static Encoding>,
    /// The table in memory that it stands for. It then has no bytes.
    pub(crate) frame: Option<NamedFrame>,
}

/// The bytes of a source, unpacked, without a byte-order mark, and not in UTF-16.
pub(crate) struct Opened {
    pub(crate) reader: Box<dyn Read + Send>,
    /// How many bytes of the file itself have been read.
    pub(crate) consumed: Arc<AtomicU64>,
    /// Whether the file was UTF-16.
    pub(crate) is_utf16: bool,
}

struct Counted<R> {
    inner: R,
    count: Arc<AtomicU64>,
    /// For unpacked bytes, the count of packed ones.
    packed: Option<Arc<AtomicU64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        let count = self.count.fetch_add(read as u64, Ordering::Relaxed);
        if self
            .packed
            .as_ref()
            .is_some_and(|packed| count > FREE_EXPANSION + MOST_EXPANSION * packed.load(Ordering::Relaxed))
        {
            return Err(io::Error::other(format!(
                "it expands more than {MOST_EXPANSION} times, which is the limit; unpack it first if it is sound"
            )));
        }
        Ok(read)
    }
}

/// Reads the first bytes, and returns them with a reader that still has them.
fn peek(mut reader: Box<dyn Read + Send>) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut head = Vec::new();
    reader.by_ref().take(256).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// UTF-16 without a mark shows in the zero bytes of its ASCII characters.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|(_, at)| zeros(*at) * 4 > head.len() && zeros(1 - at) * 16 < head.len())
        .map(|(encoding, _)| encoding)
}

/// A text may hold a zero byte, but not many, and not among bytes that are no UTF-8.
fn is_binary(head: &[u8]) -> bool {
    let zeros = memchr::memchr_iter(0, head).count();
    zeros * 8 > head.len() || (zeros > 0 && std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some()))
}

impl Source {
    pub(crate) fn new(path: &Path) -> Result<Self, FileError> {
        let mut source = Self::unopened(path);
        let mut bytes = Vec::new();
        let is_standard = path == Path::new("-");
        if !is_standard && path.metadata().map_err(|error| source.error(error))?.is_file() {
            return Ok(source);
        }
        let mut pipes = PIPES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = pipes.get(path).and_then(Weak::upgrade) {
            return Ok(Self { piped: Some(known), ..source });
        }
        let read = if is_standard {
            io::stdin().read_to_end(&mut bytes)
        } else {
            File::open(path).and_then(|mut pipe| pipe.read_to_end(&mut bytes))
        };
        read.map_err(|error| source.error(error))?;
        pipes.insert(path.to_owned(), Arc::downgrade(source.piped.insert(bytes.into())));
        Ok(source)
    }

    pub(crate) fn of_text(name: &str, text: &str) -> Self {
        Self { piped: Some(text.as_bytes().into()), ..Self::unopened(Path::new(name)) }
    }

    pub(crate) fn of_frame(frame: &NamedFrame) -> Self {
        Self { frame: Some(frame.clone()), ..Self::of_text(&format!("the table `{}`", frame.name), "") }
    }

    /// A source that only another program will open.
    pub(crate) fn unopened(path: &Path) -> Self {
        Self { path: path.to_owned(), piped: None, encoding: None, frame: None }
    }

    pub(crate) fn name(&self) -> Cow<'_, str> {
        if self.path == Path::new("-") { "standard input".into() } else { self.path.to_string_lossy() }
    }

    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> FileError {
        FileError::new(self.name(), cause)
    }

    /// The error for a file whose reader was left out of the build.
    #[cfg(not(all(feature = "graphml", feature = "parquet")))]
    pub(crate) fn lacks_feature(&self, format: &str, feature: &str) -> FileError {
        self.error(format!("this is {format}, which this build of ggd does not read"))
            .with_help(format!("build it with the cargo feature `{feature}`"))
    }

    pub(crate) fn warning(&self, message: impl Into<Message>) -> Warning {
        Warning::new(self.name(), message)
    }

    /// The file's name without `.gz`, cut before its extension, which is in lower case.
    pub(crate) fn stem_and_extension(&self) -> (String, String) {
        if let Some(frame) = &self.frame {
            return (frame.name.clone(), String::new());
        }
        let name =
            self.path.file_name().filter(|name| *name != "-").map_or("input".into(), |name| name.to_string_lossy());
        let split = |name: &str| {
            name.rsplit_once('.').map_or((name.to_owned(), String::new()), |(stem, extension)| {
                (stem.to_owned(), extension.to_lowercase())
            })
        };
        let (stem, extension) = split(&name);
        if extension == "gz" { split(&stem) } else { (stem, extension) }
    }

    pub(crate) fn size(&self) -> u64 {
        self.piped
            .as_ref()
            .map_or_else(|| self.path.metadata().map_or(0, |metadata| metadata.len()), |bytes| bytes.len() as u64)
    }

    /// What a pipe gave, if this is one.
    #[cfg(feature = "parquet")]
    pub(crate) fn piped(&self) -> Option<&Arc<[u8]>> {
        self.piped.as_ref()
    }

    /// Whether the file itself, packed or not, starts with these bytes.
    pub(crate) fn starts_with(&self, magic: &[u8]) -> bool {
        let mut head = vec![0; magic.len()];
        match &self.piped {
            Some(bytes) => bytes.starts_with(magic),
            None => File::open(&self.path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == magic,
        }
    }

    /// The name of the encoding in which the file is read.
    pub(crate) fn encoding_name(&self, is_guessed: bool) -> Result<&'static str, FileError> {
        let guess = if is_guessed { WINDOWS_1252 } else { UTF_8 };
        Ok(if self.open()?.is_utf16 { "UTF-16" } else { self.encoding.unwrap_or(guess).name() })
    }

    /// This source, in the encoding that its XML declaration names, unless the user has named one.
    pub(crate) fn as_xml(&self) -> Result<Self, FileError> {
        let head = self.head(200)?.0;
        let mut source = self.clone();
        let head = String::from_utf8_lossy(&head);
        let declaration = head.split("?>").next().filter(|start| start.starts_with("<?xml"));
        let label =
            declaration.and_then(|declaration| declaration.split_once("encoding=")?.1.split(['"', '\'']).nth(1));
        let declared = label.and_then(|label| Encoding::for_label(label.as_bytes()));
        if !source.open()?.is_utf16 {
            source.encoding =
                source.encoding.or(declared.filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8));
        }
        Ok(source)
    }

    pub(crate) fn open(&self) -> Result<Opened, FileError> {
        self.try_open().map_err(|error| self.error(error))
    }

    fn try_open(&self) -> io::Result<Opened> {
        let consumed = Arc::new(AtomicU64::new(0));
        let inner: Box<dyn Read + Send> = match &self.piped {
            Some(bytes) => Box::new(Cursor::new(bytes.clone())),
            None => Box::new(File::open(&self.path)?),
        };
        let (mut head, mut reader) = peek(Box::new(Counted { inner, count: consumed.clone(), packed: None }))?;
        if head.starts_with(&[0x1f, 0x8b]) {
            let inner = flate2::read::MultiGzDecoder::new(reader);
            (head, reader) = peek(Box::new(Counted { inner, count: Arc::default(), packed: Some(consumed.clone()) }))?;
        }
        let (encoding, mark) = Encoding::for_bom(&head).unwrap_or_else(|| (unmarked_utf16(&head).unwrap_or(UTF_8), 0));
        io::copy(&mut reader.by_ref().take(mark as u64), &mut io::sink())?;
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(io::Error::other("this is a workbook or a zip archive; save it as CSV, or unpack it"));
        } else if head.starts_with(b"\xff\xfe\0\0") || (encoding == UTF_8 && is_binary(&head)) {
            return Err(io::Error::other("this is not a text file in UTF-8, UTF-16 or Windows-1252"));
        } else if encoding != UTF_8 {
            let mut bytes = Vec::new();
            reader.read_to_end(&mut bytes)?;
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            reader = Box::new(Cursor::new(
                text.ok_or_else(|| io::Error::other("it starts as UTF-16, but is damaged or cut short"))?.into_owned(),
            ));
        }
        Ok(Opened { reader, consumed, is_utf16: encoding != UTF_8 })
    }

    /// The first `most` bytes, and whether that is all.
    pub(crate) fn head(&self, most: usize) -> Result<(Vec<u8>, bool), FileError> {
        let mut bytes = Vec::new();
        self.open()?.reader.take(most as u64).read_to_end(&mut bytes).map_err(|error| self.error(error))?;
        let is_whole = bytes.len() < most;
        Ok((bytes, is_whole))
    }

    /// Decodes whole lines. Bytes that are not UTF-8 are taken as Windows-1252, and the text is then owned.
    ///
    /// The error is the number of lines before a stray byte in what is otherwise UTF-8.
    pub(crate) fn decode<'b>(&self, bytes: &'b [u8]) -> Result<Cow<'b, str>, usize> {
        let stray = match (self.encoding, std::str::from_utf8(bytes)) {
            (Some(encoding), _) if encoding != UTF_8 => return Ok(encoding.decode_without_bom_handling(bytes).0),
            (_, Ok(text)) => return Ok(text.into()),
            (_, Err(error)) => error.valid_up_to(),
        };
        let sound: usize =
            bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
        if self.encoding.is_some() || sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
            return Err(memchr::memchr_iter(b'\n', &bytes[..stray]).count());
        }
        Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
    }

    pub(crate) fn stray_byte(&self, line: usize) -> FileError {
        self.error("this line is not UTF-8, though other lines are")
            .at(line)
            .with_help("save the whole file in one encoding")
    }

    pub(crate) fn guessed_encoding(&self) -> Option<Warning> {
        self.encoding.is_none().then(|| self.warning("this is not UTF-8, so it was read as Windows-1252"))
    }

    pub(crate) fn text(&self, warnings: &mut Vec<Warning>) -> Result<String, FileError> {
        let (mut bytes, _) = self.head(usize::MAX)?;
        if memchr::memchr(b'\n', &bytes).is_none() {
            normalize_line_ends(&mut bytes);
        }
        self.decoded(bytes, warnings)
    }

    /// The text with its carriage returns left alone, for a format in which they can be data.
    pub(crate) fn exact_text(&self, warnings: &mut Vec<Warning>) -> Result<String, FileError> {
        self.decoded(self.head(usize::MAX)?.0, warnings)
    }

    fn decoded(&self, bytes: Vec<u8>, warnings: &mut Vec<Warning>) -> Result<String, FileError> {
        match String::from_utf8(bytes) {
            Ok(text) if self.encoding.is_none() => Ok(text),
            read => {
                let bytes = read.map_or_else(|error| error.into_bytes(), String::into_bytes);
                warnings.extend(self.guessed_encoding());
                self.decode(&bytes).map(Cow::into_owned).map_err(|before| self.stray_byte(before + 1))
            }
        }
    }
}

/// Turns the line ends of a file that has only carriage returns into line feeds.
pub(crate) fn normalize_line_ends(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
}

/// Reads a text file, or standard input for `-`, whatever its encoding and whether or not it is gzipped.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, FileError> {
    Source::new(path.as_ref())?.text(&mut Vec::new())
}

/// The files in a folder and below it, hidden ones aside, with numbers in their names in numeric order.
pub(crate) fn files_below(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    let mut seen = std::collections::BTreeSet::new();
    while let Some(folder) = folders.pop() {
        let fault = |error: io::Error| FileError::new(folder.display(), error);
        if !seen.insert(folder.canonicalize().map_err(fault)?) {
            continue;
        }
        for entry in folder.read_dir().map_err(fault)? {
            let path = entry.map_err(fault)?.path();
            if !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.') || name == "__MACOSX") {
                if path.is_dir() { &mut folders } else { &mut files }.push(path);
            }
        }
    }
    let padded = |run: &[u8]| {
        if run[0].is_ascii_digit() { [&[b'0'; 24][run.len().min(24)..], run].concat() } else { run.to_vec() }
    };
    let runs = |path: &PathBuf| {
        path.as_os_str()
            .as_encoded_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
            .flat_map(padded)
            .collect::<Vec<u8>>()
    };
    files.sort_by_cached_key(|path| (runs(path), path.clone()));
    Ok(files)
}

/// Turns ascending offsets in a text into line numbers, reading the text once.
pub(crate) struct LineCounter<'t> {
    text: &'t str,
    offset: usize,
    line: usize,
}

impl<'t> LineCounter<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    pub(crate) fn line_at(&mut self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        self.line += memchr::memchr_iter(b'\n', &self.text.as_bytes()[self.offset..offset]).count();
        self.offset = offset;
        self.line
    }

    /// The line on which a slice of the text starts.
    pub(crate) fn line_of(&mut self, part: &str) -> usize {
        self.line_at((part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize))
    }
}
