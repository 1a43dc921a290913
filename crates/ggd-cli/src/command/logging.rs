//! `-v`: what the libraries trace, as lines on standard error.

use std::io::{self, Write};

use ggd::parts::printable;
use tracing::Level;
use tracing_subscriber::fmt::time::uptime;

/// Standard error, for lines that hold users' names. A closed one is no error.
struct Masked;

impl Write for Masked {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        super::terminal::note(&printable(&String::from_utf8_lossy(line)));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// One `-v` shows each stage of the work, two each question and rule, and three each step of a search.
pub fn log_to_standard_error(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let lines = tracing_subscriber::fmt().with_max_level(level).with_timer(uptime()).with_target(false);
    lines.with_writer(|| Masked).init();
}
