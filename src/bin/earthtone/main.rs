//! The `earthtone` program. It is a crate of its own, so it can use only what the library makes public.

mod cli;
mod render;
#[cfg(feature = "web")]
mod web;

fn main() -> std::process::ExitCode {
    cli::main()
}
