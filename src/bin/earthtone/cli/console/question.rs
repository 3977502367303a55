//! Asks before anything is moved.

use std::io::{self, IsTerminal};

use clap::Args;

use super::failure::Outcome;
use super::output::remark;

#[derive(Args, Clone, Copy)]
pub(crate) struct Consent {
    /// Do not ask. Without a terminal nothing is moved unless this is given
    #[arg(short, long)]
    yes: bool,
}

impl Consent {
    /// Only a `y` or a `yes` that is typed counts.
    pub fn is_given(self, question: &str) -> Outcome<bool> {
        if self.yes {
            return Ok(true);
        }
        if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return Err("nothing was moved, since there is no terminal to ask on; add --yes".into());
        }
        eprint!("{question} [y/N] ");
        let mut answer = String::new();
        io::stdin().read_line(&mut answer).map_err(|error| format!("cannot read the answer: {error}"))?;
        let agrees = ["y", "yes"].iter().any(|word| answer.trim().eq_ignore_ascii_case(word));
        if !agrees {
            remark("Nothing was moved.");
        }
        Ok(agrees)
    }
}
