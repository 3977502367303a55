//! Reads the arguments, and runs the command that they name.

use clap::{CommandFactory, Parser, Subcommand};

use super::hints;
use crate::cli::console::{Outcome, Output, interrupt};
use crate::cli::options::Options;

/// Finds images by words, colour and look, exactly, and boxes their subjects.
#[derive(Parser)]
#[command(
    name = "earthtone",
    version,
    after_help = "Examples:
  earthtone serve ~/Pictures --open
  earthtone index ~/Pictures
  earthtone query sunset.jpg
  earthtone search a dog on a beach --in ~/Pictures
  earthtone query --color teal:60,coral:40
  earthtone list --taken 'July 2019' --place lisbon
  earthtone duplicates --html copies.html

Exit status: 0 done, 1 nothing matched, 2 error, 130 interrupted."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
enum Command {
    Index(super::index::IndexCommand),
    Query(super::query::QueryCommand),
    /// As `query`, and words that name no file are searched for: `search a dog on a beach`
    #[command(long_about = None)]
    Search(super::query::QueryCommand),
    List(super::list::ListCommand),
    Regions(super::regions::RegionsCommand),
    Duplicates(super::duplicates::DuplicatesCommand),
    Restore(super::restore::RestoreCommand),
    Cluster(super::cluster::ClusterCommand),
    Albums(super::albums::AlbumsCommand),
    Compare(super::compare::CompareCommand),
    Signature(super::signature::SignatureCommand),
    Export(super::export::ExportCommand),
    #[cfg(feature = "web")]
    Serve(super::serve::ServeCommand),
    Info(super::info::InfoCommand),
    Verify(super::verify::VerifyCommand),
    Remove(super::remove::RemoveCommand),
    Merge(super::merge::MergeCommand),
    Model(super::model::ModelCommand),
    Completions(super::completions::CompletionsCommand),
}

/// Prints help and most errors itself, and then ends the program.
pub(crate) fn parse() -> Outcome<Cli> {
    Cli::try_parse().map_err(|error| hints::for_usage(&error).unwrap_or_else(|| error.exit()).into())
}

pub(crate) fn run(Cli { command, options }: Cli, output: &mut Output) -> Outcome {
    interrupt::watch();
    options.model.iter().for_each(earthtone::MeaningModel::use_folder);
    if let Some(threads) = options.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    }
    match command {
        Command::Index(arguments) => arguments.run(&options, output),
        Command::Query(arguments) => arguments.run(&options, output),
        Command::Search(arguments) => arguments.taking_words().run(&options, output),
        Command::List(arguments) => arguments.run(&options, output),
        Command::Regions(arguments) => arguments.run(&options, output),
        Command::Duplicates(arguments) => arguments.run(&options, output),
        Command::Restore(arguments) => arguments.run(&options, output),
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
        Command::Model(arguments) => arguments.run(output),
        Command::Completions(arguments) => arguments.run(Cli::command(), output),
    }
}
