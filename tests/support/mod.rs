//! What the tests share: a folder to run `ggd` in, random input, and a brute-force reference.

pub mod random;
pub mod reference;
pub mod shapes;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use ggd_model::RuleSet;
use ggd_reason::Reasoner;

pub const GGD: &str = env!("CARGO_BIN_EXE_ggd");

/// Ends a search that has no end. It is counted from the search's data, so every machine stops at the same step.
pub const SEARCH_MEMORY: usize = 1 << 20;

/// A reasoner whose answers do not depend on the clock. An endless search ends only by a bound on memory.
pub fn untimed(rules: &RuleSet) -> Reasoner<'_> {
    Reasoner::new(rules).with_timeout(Duration::MAX).with_memory(SEARCH_MEMORY)
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with<C: AsRef<[u8]>>(files: &[(&str, C)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones included.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a shell line in which `ggd` is the program under test.
    pub fn shell(&self, line: &str) -> Ran {
        let path = format!("{}:{}", Path::new(GGD).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let done = Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(self.0.path()).output().unwrap();
        Ran {
            status: done.status.code().unwrap_or(-1),
            out: String::from_utf8(done.stdout).unwrap(),
            err: String::from_utf8(done.stderr).unwrap(),
        }
    }

    pub fn ggd(&self, arguments: &str) -> Ran {
        self.shell(&format!("ggd {arguments}"))
    }
}

impl Ran {
    pub fn transcript(&self) -> String {
        let errors = if self.err.is_empty() { String::new() } else { format!("--- standard error\n{}", self.err) };
        format!("{}{errors}--- status {}", self.out, self.status)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}", self.transcript()))
    }

    /// Asserts that the input was refused with these words.
    #[track_caller]
    pub fn refused(&self, words: &str) {
        assert!(self.status == 2 && self.err.contains(words), "expected {words:?} in:\n{}", self.transcript());
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
