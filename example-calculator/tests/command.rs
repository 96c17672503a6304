use std::io::Write;
use std::process::{Command, Output, Stdio};

fn run(arguments: &[&str], input: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_example-calculator"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

#[test]
fn prints_the_bare_value() {
    let cases = [
        ("1 + 2 * 3", "7"),
        ("10 - 2 - 3", "5"),
        ("-2 ^ 2", "-4"),
        ("2 ^ 3 ^ 2", "512"),
        ("2 ^ -1", "0.5"),
        ("-0", "0"),
        ("let letter = 4; sqrt(letter) * max(1, 3, 2)", "6"),
    ];
    for (input, value) in cases {
        let output = run(&[input], "");
        assert_eq!(
            (output.status.code(), String::from_utf8_lossy(&output.stdout).trim()),
            (Some(0), value),
            "{input}"
        );
    }
}

#[test]
fn bad_input_gets_a_caret_and_status_1() {
    for (input, message) in [
        ("1 + 4 / 0", "division by zero"),
        ("1 +", "found end of input"),
        ("1 2", "found `2`"),
        ("x", "`x` has no value"),
    ] {
        let output = run(&[input], "");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1));
        assert!(
            errors.contains(message) && errors.contains('^') && output.stdout.is_empty(),
            "{errors}"
        );
    }
}

#[test]
fn reads_lines_and_keeps_variables() {
    let output = run(&[], "let x = 2\n\n1 +\nx * 21\n");
    assert_eq!((output.status.code(), output.stdout.as_slice()), (Some(1), b"2\n42\n".as_slice()));
}
