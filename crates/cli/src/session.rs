//! The terminal: output, warnings, the progress bar, Ctrl-C and the exit status.

use bigjump::{Format, Interrupt, Results, Row, Settings};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;
/// A run that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// Why a command gave no result.
pub struct Failure {
    message: String,
    status: u8,
}

impl Failure {
    pub fn bad_input(cause: impl ToString) -> Self {
        Self { message: cause.to_string(), status: BAD_INPUT }
    }
}

impl From<bigjump::Error> for Failure {
    fn from(error: bigjump::Error) -> Self {
        if error.is_bad_input() {
            Self::bad_input(error)
        } else {
            Self { message: error.to_string(), status: 1 }
        }
    }
}

pub struct Session {
    interrupt: Interrupt,
    /// It draws nothing unless standard error is a terminal.
    bar: ProgressBar,
}

impl Session {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {elapsed} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { interrupt: Interrupt::default(), bar: ProgressBar::new(1000).with_style(style) }
    }

    /// Lets Ctrl-C end a run under `settings` with what it has, and shows its progress.
    pub fn watch(&self, settings: Settings) -> Settings {
        let interrupt = self.interrupt.clone();
        // Without a handler Ctrl-C still ends the program, so a failure here loses little.
        _ = ctrlc::set_handler(move || {
            if interrupt.is_triggered() {
                std::process::exit(INTERRUPTED.into());
            }
            interrupt.trigger();
        });
        let (bar, started) = (self.bar.clone(), Instant::now());
        settings.interrupt(self.interrupt.clone()).on_progress(move |progress| {
            if started.elapsed() > PATIENCE {
                let estimate = progress.estimate;
                bar.set_message(format!(
                    "{}: {:.3e} +- {:.0e}",
                    estimate.method,
                    estimate.probability,
                    estimate.half_width()
                ));
                bar.set_position((1000.0 * progress.done) as u64);
            }
        })
    }

    /// Writes `text` to standard output, and then the `warnings` to standard error.
    pub fn print(
        &self,
        text: &str,
        warnings: impl IntoIterator<Item = String>,
    ) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        let written = io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush());
        warnings.into_iter().for_each(|line| _ = writeln!(io::stderr(), "warning: {line}"));
        match written {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure { message: format!("cannot write the results: {error}"), status: 1 })
            }
            _ => Ok(()),
        }
    }

    pub fn show<R: Row>(&self, results: &Results<R>, format: Format) -> Result<(), Failure> {
        self.print(&results.write(format), results.warning_lines())
    }

    pub fn finish(&self, outcome: Result<(), Failure>) -> ExitCode {
        self.bar.finish_and_clear();
        match outcome {
            Ok(()) if self.interrupt.is_triggered() => INTERRUPTED.into(),
            Ok(()) => ExitCode::SUCCESS,
            Err(Failure { message, status }) => {
                _ = writeln!(io::stderr(), "error: {message}");
                status.into()
            }
        }
    }
}
