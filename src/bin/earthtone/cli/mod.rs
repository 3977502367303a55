//! What did the user ask, and how is it shown? One file for each command, and no algorithms.

mod albums;
#[cfg(feature = "web")]
mod background;
mod choice;
mod cluster;
mod compare;
mod completions;
mod destination;
mod drawings;
mod duplicates;
mod export;
mod failure;
mod filters;
mod grouping;
mod hints;
mod index;
mod info;
mod input;
mod interrupt;
mod merge;
mod options;
mod output;
mod progress;
mod query;
mod refreshing;
mod region_files;
mod regions;
mod remove;
mod results;
#[cfg(feature = "web")]
mod serve;
mod signature;
mod summary;
mod terminal;
mod text_file;
mod verify;
mod watcher;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Failure, Outcome, Status};
use options::Options;
use output::Output;

/// Finds images by colour and look, exactly, and boxes their subjects.
#[derive(Parser)]
#[command(
    name = "earthtone",
    version,
    after_help = "Examples:
  earthtone serve ~/Pictures --open
  earthtone index ~/Pictures
  earthtone query sunset.jpg
  earthtone query --color teal:60,coral:40
  earthtone duplicates --html copies.html

Exit status: 0 done, 1 nothing matched, 2 error, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    Index(index::Arguments),
    #[command(visible_alias = "search")]
    Query(query::Arguments),
    Regions(regions::Arguments),
    Duplicates(duplicates::Arguments),
    Cluster(cluster::Arguments),
    Albums(albums::Arguments),
    Compare(compare::Arguments),
    Signature(signature::Arguments),
    Export(export::Arguments),
    #[cfg(feature = "web")]
    Serve(serve::Arguments),
    Info(info::Arguments),
    Verify(verify::Arguments),
    Remove(remove::Arguments),
    Merge(merge::Arguments),
    Completions(completions::Arguments),
}

/// Runs the program on this process's arguments.
pub(crate) fn main() -> ExitCode {
    let outcome = parse().and_then(|cli| {
        let mut output = Output::new(cli.options.json);
        let (outcome, flushed) = (run(cli, &mut output), output.flush());
        outcome.and_then(|status| flushed.map(|()| status))
    });
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(Failure::Interrupted) => Status::Interrupted,
        Err(Failure::ClosedPipe) => Status::Done,
        Err(Failure::Message(message)) => {
            output::complain("error", &message);
            Status::Failed
        }
    } as u8)
}

/// Prints help and most errors itself, and then ends the program.
fn parse() -> Outcome<Cli> {
    let arguments: Vec<_> = std::env::args_os().collect();
    Cli::try_parse_from(&arguments).map_err(|error| {
        let hint = hints::for_usage(&error).or_else(|| hints::for_conflict(&error, &arguments));
        hint.unwrap_or_else(|| error.exit()).into()
    })
}

fn run(Cli { command, options }: Cli, output: &mut Output) -> Outcome {
    interrupt::watch();
    if let Some(threads) = options.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    }
    match command {
        Command::Index(arguments) => arguments.run(&options, output),
        Command::Query(arguments) => arguments.run(&options, output),
        Command::Regions(arguments) => arguments.run(&options, output),
        Command::Duplicates(arguments) => arguments.run(&options, output),
        Command::Cluster(arguments) => arguments.run(&options, output),
        Command::Albums(arguments) => arguments.run(&options, output),
        Command::Compare(arguments) => arguments.run(&options, output),
        Command::Signature(arguments) => arguments.run(&options, output),
        Command::Export(arguments) => arguments.run(&options, output),
        #[cfg(feature = "web")]
        Command::Serve(arguments) => arguments.run(&options, output),
        Command::Info(arguments) => arguments.run(&options, output),
        Command::Verify(arguments) => arguments.run(&options, output),
        Command::Remove(arguments) => arguments.run(&options, output),
        Command::Merge(arguments) => arguments.run(&options, output),
        Command::Completions(arguments) => arguments.run(output),
    }
}
