//! The library's errors, with what to type about them.

use earthtone::{Error, Refusal, Skipped};

/// An error's message, and the command or the flag that helps, if there is one.
pub(crate) fn advised(error: &Error) -> String {
    let advice = match error {
        Error::NoIndex { .. } => "; start a library with `earthtone add DIR`, make one here with `earthtone index DIR`, or name one with --index".into(),
        Error::Damaged { .. } => {
            "; mend it with `earthtone verify --repair`, then index its folders again".into()
        }
        Error::KindNotKept { path, kind } => {
            format!(
                "; add them with `earthtone index --with {kind} --index {}`",
                shell_word(&path.to_string_lossy())
            )
        }
        Error::NoModel { .. } => {
            "; get it with `earthtone model fetch`, or name a folder that has it with --model".into()
        }
        Error::Picture { refusal, .. } => flag_for(refusal).into(),
        _ => String::new(),
    };
    format!("{error}{advice}")
}

/// Why a file was skipped, and the flag that helps, if there is one.
pub(crate) fn advised_reason(skipped: &Skipped) -> String {
    format!("{}{}", skipped.reason, skipped.refusal.as_ref().map_or("", flag_for))
}

fn flag_for(refusal: &Refusal) -> &'static str {
    match refusal {
        Refusal::TooManyPixels { .. } => " (raise --max-pixels)",
        Refusal::TooManyBytes { .. } => " (raise --max-bytes)",
        Refusal::InCloud => " (--read-cloud downloads it)",
        Refusal::Video => " (add --with video)",
        _ => "",
    }
}

/// Quoted if need be, so that a command that is pasted into a shell takes it as one word.
pub(crate) fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::shell_word;

    #[test]
    fn a_name_stays_one_word_in_a_command() {
        assert_eq!(shell_word("photos/index"), "photos/index");
        assert_eq!(shell_word("Ann's $(photos)"), r"'Ann'\''s $(photos)'");
    }
}
