//! Standard output and standard error: colour, progress and closed pipes.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use ggd::parts::printable;
use ggd::{Answer, Status};
use indicatif::{ProgressBar, ProgressStyle};

use super::args::Format;
use super::failure::{Failure, Outcome};

const PROGRESS_STEPS: u64 = 1000;
/// Work that ends sooner shows no bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

/// The bar of the work that is going on. It is cleared before anything is printed.
static PROGRESS: Mutex<Option<ProgressBar>> = Mutex::new(None);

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
    clear_progress();
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map(|()| status)
        .map_err(|error| Failure::output(&error, status))
}

fn text_format(has_colour: bool) -> ggd::Format {
    if has_colour { ggd::Format::ColouredText } else { ggd::Format::Text }
}

/// Prints a report as the result of a command.
pub fn report(answer: &Answer, format: Format) -> Outcome {
    let format = match format {
        Format::Text => text_format(colours_output()),
        Format::Json => ggd::Format::Json,
        Format::Html => ggd::Format::Html,
        Format::Dot => ggd::Format::Dot,
        Format::Sarif => ggd::Format::Sarif,
        Format::Shacl => ggd::Format::Shacl,
    };
    print(&answer.render(format)?, answer.status())
}

/// Prints a report on standard error, because the result itself is something else.
pub fn summary(answer: &Answer) -> Outcome {
    note(&answer.render(text_format(colours_errors()))?);
    Ok(answer.status())
}

/// For a command that prints rules: as text its report is a summary, and in any other format it takes their place.
pub fn report_beside_result(answer: &Answer, format: Format) -> Outcome {
    if format == Format::Text { summary(answer) } else { report(answer, format) }
}

/// Writes a line to standard error. There is nowhere to report it if that fails.
pub fn note(text: &str) {
    clear_progress();
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

pub fn warn(warning: &str) {
    let label = if colours_errors() { "\x1b[1;33mwarning\x1b[0m" } else { "warning" };
    note(&format!("{label}: {}", printable(warning)));
}

/// Shows a bar on standard error, but only on a terminal, and only once the work has taken a moment.
pub fn show_progress(task: &'static str, share: f64) {
    static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());
    if !*IS_TERMINAL {
        return;
    }
    let mut progress = PROGRESS.lock().expect("no thread panics with the lock");
    let bar = progress.get_or_insert_with(|| {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent:>3}% {elapsed}");
        ProgressBar::new(PROGRESS_STEPS).with_style(style.expect("the template is sound").progress_chars("=> "))
    });
    if bar.elapsed() > PROGRESS_DELAY {
        bar.set_message(task);
        bar.set_position((share.min(1.0) * PROGRESS_STEPS as f64) as u64);
    }
}

pub fn clear_progress() {
    if let Some(bar) = PROGRESS.lock().expect("no thread panics with the lock").take() {
        bar.finish_and_clear();
    }
}
