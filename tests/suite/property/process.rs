//! Runs a program that may never end.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::support::Run;

/// Short, since a parser that loops often fills the memory as it does.
const PATIENCE: Duration = Duration::from_secs(60);

/// A program that is stopped gives what it has printed, and a status of -1.
pub fn run_briefly(command: &mut Command, input: &str) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        // The child may stop before it has read everything.
        scope.spawn(move || _ = stdin.write_all(input.as_bytes()));
        scope.spawn(move || sender.send(read(stderr)));
        let out = scope.spawn(|| read(stdout));
        let err = receiver.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            child.kill().unwrap();
            format!("stopped after {PATIENCE:?}")
        });
        Run { status: child.wait().unwrap().code().unwrap_or(-1), out: out.join().unwrap(), err }
    })
}

fn read(mut pipe: impl Read) -> String {
    let mut bytes = Vec::new();
    pipe.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
