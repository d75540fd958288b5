//! The `dvitrip` command.

fn main() -> std::process::ExitCode {
    dvitrip::cli::main()
}
