//! Standard output and standard error: colour, progress and closed pipes.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use ggd_report::parts::printable;
use ggd_report::{Report, Status};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::args::Format;
use crate::failure::Failure;

fn allows_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name: &str, is_off: &dyn Fn(&str) -> bool| std::env::var(name).is_ok_and(|value| is_off(&value));
    stream.is_terminal() && !is_set("NO_COLOR", &|value| !value.is_empty()) && !is_set("TERM", &|value| value == "dumb")
}

fn colours_output() -> bool {
    allows_colour(&io::stdout())
}

pub fn colours_errors() -> bool {
    allows_colour(&io::stderr())
}

/// Writes the result of a command whose answer is `status`.
pub fn print(text: &str, status: Status) -> Result<Status, Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map(|()| status)
        .map_err(|error| Failure::output(&error, status))
}

fn text(report: &impl Report, has_colour: bool) -> String {
    if has_colour { report.to_coloured_text() } else { report.render(ggd_report::Format::Text) }
}

/// Prints a report as the result of a command.
pub fn report(report: &impl Report, format: Format) -> Result<Status, Failure> {
    let written = match format {
        Format::Text => text(report, colours_output()),
        Format::Json => report.render(ggd_report::Format::Json),
        Format::Html => report.render(ggd_report::Format::Html),
        Format::Dot => report.render(ggd_report::Format::Dot),
        Format::Sarif | Format::Shacl => unreachable!("the commands that have these print them"),
    };
    print(&written, report.status())
}

/// The same for a report that can be written as SARIF.
pub fn findings<R: Report>(own: &R, format: Format, sarif: impl FnOnce(&R) -> String) -> Result<Status, Failure> {
    if format == Format::Sarif { print(&sarif(own), own.status()) } else { report(own, format) }
}

/// Prints a report on standard error, because the result itself is something else.
pub fn summary(report: &impl Report) -> Status {
    note(&text(report, colours_errors()));
    report.status()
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
        let style =
            ProgressStyle::with_template("{msg} [{bar:30}] {percent:>3}% {elapsed}").expect("the template is sound");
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
