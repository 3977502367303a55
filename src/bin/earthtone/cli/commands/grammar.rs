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
  earthtone add ~/Pictures
  earthtone serve --open
  earthtone query sunset.jpg
  earthtone search blue boat lisbon 2019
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
    /// Add folders to your library, which every command then finds from anywhere
    ///
    /// The library is one index in your data folder, and knows what each photo shows. Your files stay where they are.
    /// With no folder, it refreshes all that it has; `earthtone remove` takes one out again.
    #[command(after_help = "Examples:
  earthtone add ~/Pictures /media/archive
  earthtone add --with meaning,video   # words and videos, for every folder")]
    Add(super::index::IndexCommand),
    /// Create or refresh the index of some folders
    ///
    /// Only new and changed files are decoded, and renamed ones are recognised by their content. An unreadable
    /// file is reported and skipped. The run can be stopped at any moment, and the next one goes on from there.
    #[command(after_help = "Examples:
  earthtone index ~/Pictures --exclude exports
  earthtone index ~/Pictures --with content
  earthtone index ~/Pictures --with meaning   # to search by words
  earthtone index ~/Pictures --with video
  earthtone index                  # refresh every folder indexed before
  earthtone index --watch          # and keep following them
  find . -name '*.jpg' -print0 | earthtone index --files-from -")]
    Index(super::index::IndexCommand),
    Query(super::query::QueryCommand),
    /// As `query`, and words that name no file are searched for: `search blue boat lisbon 2019`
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

pub(crate) fn run(Cli { command, mut options }: Cli, output: &mut Output) -> Outcome {
    interrupt::watch();
    options.model.iter().for_each(earthtone::MeaningModel::use_folder);
    if let Some(threads) = options.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    }
    match &command {
        Command::Add(_) => options.choose_library()?,
        Command::Index(arguments) if arguments.names_paths() => {}
        _ => options.fall_back_on_library(),
    }
    match command {
        Command::Add(arguments) => arguments.add(&options, output),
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
