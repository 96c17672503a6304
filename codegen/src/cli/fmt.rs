//! `ll1 fmt`.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ll1_grammar::limits;

use super::failure::{Result, for_all};
use super::terminal::{is_standard_stream, print_diff, with_diagnostics};
use crate::{Error, files, format};

#[derive(Clone, Copy)]
pub enum Mode {
    Write,
    Check,
}

pub fn fmt(paths: &[PathBuf], mode: Mode) -> Result {
    for_all(paths, |path| match path.is_dir().then(|| files::grammars(path)).transpose()? {
        Some(all) if all.is_empty() => Err(Error::no_grammar(path).into()),
        Some(all) => for_all(all, |path| fmt_file(&path, mode)),
        None => fmt_file(path, mode),
    })
}

fn fmt_file(path: &Path, mode: Mode) -> Result {
    let name = if is_standard_stream(path) { Path::new("<stdin>") } else { path };
    let old = read(path).map_err(|error| Error::io("read", name, &error))?;
    let source = files::decode_grammar(name, old.as_slice())?;
    let text = with_diagnostics(&source, format::format)?;
    let (new, name) = (files::encode_like(&old, &text), source.path());
    match mode {
        Mode::Write if is_standard_stream(path) => {
            Ok(io::stdout().write_all(&new).and_then(|()| io::stdout().flush())?)
        }
        _ if new == old => Ok(()),
        Mode::Check => {
            print_diff([&source.text, &text], [name, "formatted"]);
            let fault = if source.text == text {
                "has line ends of several kinds"
            } else {
                "is not formatted"
            };
            Err(Error::new(format!("{name} {fault}: run the same command without `--check`"))
                .into())
        }
        Mode::Write if new.len() > limits::GRAMMAR_BYTES => {
            Err(Error::new(format!("{name} would pass the limit for a grammar's size")).into())
        }
        Mode::Write if fs::metadata(path).is_ok_and(|file| file.permissions().readonly()) => {
            Err(Error::new(format!("cannot write {name}: it is read-only")).into())
        }
        Mode::Write => Ok(files::output::write_if_changed(path, &new)?),
    }
}

/// One byte more than a grammar may have.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> = if is_standard_stream(path) {
        Box::new(io::stdin())
    } else {
        Box::new(fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    reader.take(limits::GRAMMAR_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
