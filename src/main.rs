//! The `earthtone` program.

fn main() -> std::process::ExitCode {
    earthtone::cli::main()
}
