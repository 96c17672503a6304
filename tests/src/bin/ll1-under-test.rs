//! The `ll1` program, built in this package so that its tests can find it.

fn main() -> std::process::ExitCode {
    ll1::cli_main()
}
