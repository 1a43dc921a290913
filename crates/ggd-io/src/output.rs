//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::FileError;

/// The temporary files and folders that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Removes all output that is not finished, and blocks any that would be. Call it just before a forced exit.
pub fn discard_unfinished_output() {
    let paths = unfinished();
    paths.iter().for_each(|path| remove(path));
    std::mem::forget(paths);
}

/// A hidden file or folder beside its destination. It is removed unless it is committed.
#[derive(Debug)]
pub struct Staged {
    /// Where it is until then.
    pub path: PathBuf,
    destination: PathBuf,
}

impl Staged {
    /// Starts a folder, whose destination must be new or empty.
    pub fn folder(destination: &Path) -> io::Result<Self> {
        if destination.read_dir().is_ok_and(|mut entries| entries.next().is_some()) || destination.is_file() {
            return Err(io::Error::other("it must be a folder that is new or empty"));
        }
        Self::new(destination, |path| fs::create_dir(path)).map(|(staged, ())| staged)
    }

    fn new<T>(destination: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        // A link is written through, not replaced.
        let destination = destination.canonicalize().unwrap_or_else(|_| destination.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.metadata()?;
        let mut paths = unfinished();
        let (made, path) =
            tempfile::Builder::new().prefix(".ggd-").disable_cleanup(true).make_in(folder, make)?.into_parts();
        paths.push(path.to_path_buf());
        Ok((Self { path: path.to_path_buf(), destination }, made))
    }

    /// Puts it in place.
    pub fn commit(self) -> io::Result<()> {
        let _no_exit = unfinished();
        if let Ok(old) = self.destination.metadata() {
            fs::set_permissions(&self.path, old.permissions())?;
        }
        fs::rename(&self.path, &self.destination)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut paths = unfinished();
        remove(&self.path);
        paths.retain(|path| *path != self.path);
    }
}

/// A file that takes the place of its destination only when [`Self::commit`] is called.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<File>,
    staged: Option<Staged>,
    name: String,
}

impl AtomicFile {
    /// Starts a file. A device or a pipe, which cannot be replaced, is written directly.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let opened = if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            File::options().write(true).open(path).map(|file| (None, file))
        } else {
            Staged::new(path, |path| File::create_new(path)).map(|(staged, file)| (Some(staged), file))
        };
        let (staged, file) = opened.map_err(|error| cannot_write(path.display(), &error))?;
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, file), staged, name: path.display().to_string() })
    }

    /// Writes a whole file.
    pub fn write(path: impl AsRef<Path>, contents: &str) -> Result<(), FileError> {
        let mut file = Self::create(path)?;
        file.write_all(contents.as_bytes()).map_err(|error| file.error(&error))?;
        file.commit()
    }

    /// An error from writing, with the file's name.
    pub fn error(&self, error: &io::Error) -> FileError {
        cannot_write(&self.name, error)
    }

    /// Puts the file in place.
    pub fn commit(mut self) -> Result<(), FileError> {
        let staged = self.staged.take();
        let flushed = self.writer.flush();
        flushed
            .and_then(|()| {
                staged.map_or(Ok(()), |staged| self.writer.get_ref().sync_all().and_then(|()| staged.commit()))
            })
            .map_err(|error| self.error(&error))
    }
}

pub(crate) fn cannot_write(file: impl std::fmt::Display, error: &io::Error) -> FileError {
    FileError::new(file, format!("cannot write: {error}"))
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Writes CSV for people to open in a spreadsheet, which must not take a text for a formula.
#[derive(Debug)]
pub struct SheetWriter<W: Write>(csv::Writer<W>);

impl<W: Write> SheetWriter<W> {
    /// Writes to `out`.
    pub fn new(out: W) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    /// Writes a row. A cell that a spreadsheet would evaluate gets a leading apostrophe.
    pub fn row<'c>(&mut self, cells: impl IntoIterator<Item = &'c str>) -> io::Result<()> {
        let is_formula = |cell: &str| {
            cell.starts_with(['\t', '\r'])
                || (cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<ggd_model::Number>().is_err())
        };
        let guarded = cells.into_iter().map(|cell| {
            if is_formula(cell) {
                format!("'{cell}").into_bytes().into()
            } else {
                std::borrow::Cow::from(cell.as_bytes())
            }
        });
        self.0.write_record(guarded).map_err(io_error)
    }

    /// Flushes, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// Keeps the kind of an I/O error, which the library's own conversion hides.
pub(crate) fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
