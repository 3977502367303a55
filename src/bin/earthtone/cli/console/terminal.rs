//! What the terminal can show, learnt without asking it: an answer might never come.

use crate::render::Graphics;

const USUAL_WIDTH: usize = 80;

pub(crate) fn graphics() -> Graphics {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match (&*variable("TERM"), &*variable("TERM_PROGRAM")) {
        // A multiplexer inherits the outer terminal's variables, and passes none of its pictures on.
        (term, _) if term.starts_with("screen") || term.starts_with("tmux") => Graphics::HalfBlocks,
        _ if !variable("TMUX").is_empty() || !variable("ZELLIJ").is_empty() => Graphics::HalfBlocks,
        ("xterm-kitty" | "xterm-ghostty", _) => Graphics::Kitty,
        (_, "iTerm.app" | "WezTerm") => Graphics::Iterm,
        _ => Graphics::HalfBlocks,
    }
}

/// In characters.
pub(crate) fn width() -> usize {
    let stated = || std::env::var("COLUMNS").ok()?.parse().ok();
    let measured = terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into());
    measured.or_else(stated).unwrap_or(USUAL_WIDTH)
}
