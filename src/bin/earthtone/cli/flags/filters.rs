//! A flag for each of the library's filters.

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use earthtone::{Filter, Scope};

use crate::cli::console::Outcome;

/// Those that were given, with their values.
pub(crate) struct Filters(Vec<(&'static Filter, Vec<String>)>);

fn flag(filter: &'static Filter) -> Arg {
    let check = |text: &str| Scope::default().filtered(filter, &[text]).map(|_| text.to_owned());
    let parser = match filter.choices() {
        choices if !choices.is_empty() => PossibleValuesParser::new(choices).into(),
        // Several values are read together, by `narrow`.
        _ if filter.repeats() => ValueParser::string(),
        _ => check.into(),
    };
    // Help would be twice as long with each negation in it, so the last stands for all.
    let is_last = Filter::with_negations().last().is_some_and(|last| last.name() == filter.name());
    let about = if is_last {
        "Leave out what that filter would take. Each filter has such a --not- form"
    } else {
        filter.about()
    };
    Arg::new(filter.name())
        .long(filter.name())
        .value_name(filter.value_name())
        .help(about)
        .help_heading("Filters")
        .hide(filter.is_negation() && !is_last)
        // A latitude may be negative.
        .allow_hyphen_values(filter.value_name().starts_with("LAT"))
        .action(if filter.repeats() { ArgAction::Append } else { ArgAction::Set })
        .value_parser(parser)
        .ignore_case(true)
}

impl Args for Filters {
    fn augment_args(command: Command) -> Command {
        // Five commands have these, and only the one that runs need pay for them.
        command.defer(|command| command.args(Filter::with_negations().map(flag)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Filters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |filter: &'static Filter| Some((filter, matches.get_many(filter.name())?.cloned().collect()));
        Ok(Self(Filter::with_negations().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

impl Filters {
    pub fn narrow(&self, scope: Scope) -> Outcome<Scope> {
        Ok(self.0.iter().try_fold(scope, |scope, (filter, values)| scope.filtered(filter, values))?)
    }

    pub fn need_metadata(&self) -> bool {
        self.0.iter().any(|(filter, _)| filter.needs_metadata())
    }
}
