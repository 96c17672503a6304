//! Works out its arguments, or else each line of standard input.

mod arithmetic;
mod calculator {
    include!(concat!(env!("OUT_DIR"), "/calculator.rs"));
}

use std::io::{self, Write};
use std::process::ExitCode;

use arithmetic::Variables;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    let outcome = if arguments.is_empty() {
        evaluate_lines()
    } else {
        evaluate(&arguments.join(" "), &mut Variables::default())
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Goes on after a bad line. Tells whether all were good.
fn evaluate_lines() -> io::Result<bool> {
    let mut variables = Variables::default();
    let mut all_good = true;
    for line in io::stdin().lines() {
        let line = line?;
        if !line.trim().is_empty() {
            all_good &= evaluate(&line, &mut variables)?;
        }
    }
    Ok(all_good)
}

/// Prints the value or the error, and tells whether there was a value.
fn evaluate(line: &str, variables: &mut Variables) -> io::Result<bool> {
    match calculator::parse_line(line, variables) {
        // Adding zero turns -0 into 0.
        Ok(value) => writeln!(io::stdout(), "{}", value + 0.0).map(|()| true),
        Err(error) => {
            eprintln!("{}", error.render("input", line));
            Ok(false)
        }
    }
}
