//! The `bigjump` command.

mod arguments;
mod session;
mod tails;

use clap::{Parser, Subcommand};
use session::{Failure, Session};
use std::process::ExitCode;

/// Tiny tail probabilities of heavy-tailed models, with error bars that can be trusted
#[derive(Parser)]
#[command(name = "bigjump", version, max_term_width = 100, after_help = EXAMPLE)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLE: &str = "Example:\n  bigjump tail --count 'poisson(mean=100)' --size 'lognormal(mu=0, sigma=2)' --above 1e6";

#[derive(Subcommand)]
enum Command {
    /// The probability that the model's value exceeds a threshold
    Tail(tails::Tail),
    /// That probability by every method that applies, side by side
    Compare(tails::Compare),
    /// Draws of what the rare event looks like
    Scenarios(tails::Scenarios),
}

fn run(command: Command, session: &Session) -> Result<(), Failure> {
    match command {
        Command::Tail(command) => command.run(session),
        Command::Compare(command) => command.run(session),
        Command::Scenarios(command) => command.run(session),
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let session = Session::start();
    session.finish(run(command, &session))
}
