//! Standard output and standard error: colour, progress and closed pipes.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Status;
use crate::failure::Failure;

fn allows_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name: &str, is_off: &dyn Fn(&str) -> bool| std::env::var(name).is_ok_and(|value| is_off(&value));
    stream.is_terminal() && !is_set("NO_COLOR", &|value| !value.is_empty()) && !is_set("TERM", &|value| value == "dumb")
}

pub fn colours_output() -> bool {
    allows_colour(&io::stdout())
}

pub fn colours_errors() -> bool {
    allows_colour(&io::stderr())
}

/// Text with its control characters masked, so that data cannot drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// Writes the result of a command whose answer is `status`.
pub fn print(text: &str, status: Status) -> Result<Status, Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map(|()| status)
        .map_err(|error| Failure::output(&error, status))
}

/// Writes a line to standard error. There is nowhere to report it if that fails.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    let label = if colours_errors() { "\x1b[1;33mwarning\x1b[0m" } else { "warning" };
    warnings.into_iter().for_each(|warning| note(&format!("{label}: {}", printable(&warning.to_string()))));
}

/// A bar on standard error that shows only on a terminal, and only once the work has taken a moment.
pub struct Progress(ProgressBar);

impl Progress {
    const STEPS: u64 = 1000;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent:>3}% {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(
            ProgressBar::new(Self::STEPS).with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear),
        )
    }

    pub fn show(&self, task: &'static str, share: f64) {
        if !self.0.is_hidden() && self.0.elapsed().as_millis() > 300 {
            self.0.set_message(task);
            self.0.set_position((share.min(1.0) * Self::STEPS as f64) as u64);
        }
    }
}

/// `1 rule`, `2 rules`, `2 matches`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o']) => format!("{count} {stem}ies"),
        _ if noun.ends_with("ch") || noun.ends_with('s') => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}
