//! A flag for each of the library's filters.

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use earthtone::{Filter, Index, Scope};

use crate::cli::console::{Outcome, warn};
use crate::render::counted;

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
    Arg::new(filter.name())
        .long(filter.name())
        .value_name(filter.value_name())
        .help(filter.about())
        .action(if filter.repeats() { ArgAction::Append } else { ArgAction::Set })
        .value_parser(parser)
        .ignore_case(true)
}

impl Args for Filters {
    fn augment_args(command: Command) -> Command {
        command.args(Filter::ALL.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Filters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |filter: &'static Filter| Some((filter, matches.get_many(filter.name())?.cloned().collect()));
        Ok(Self(Filter::ALL.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

impl Filters {
    pub fn narrow(&self, scope: Scope) -> Outcome<Scope> {
        Ok(self.0.iter().try_fold(scope, |scope, (filter, values)| scope.filtered(filter, values))?)
    }

    /// Says so if the index cannot tell which images pass.
    pub fn check(&self, index: &Index) -> Outcome<()> {
        let needs_facts = self.0.iter().any(|(filter, _)| filter.needs_facts());
        let unread = if needs_facts { index.lacking_facts()? } else { 0 };
        if unread > 0 {
            let (images, remedy) = (counted(unread, "image"), "`earthtone index` reads them");
            warn(&format!("left out {images} whose dates are not in the index yet; {remedy}"));
        }
        Ok(())
    }
}
