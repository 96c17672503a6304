//! Real files with one token deleted, inserted or replaced.

use std::ops::Range;

use fastrand::Rng;

pub struct File {
    pub name: String,
    pub text: String,
    pub tokens: Vec<Range<usize>>,
}

#[derive(Clone)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl File {
    /// An edit at one of these tokens. A new token is one from elsewhere in the file.
    pub fn edit(&self, rng: &mut Rng, among: Range<usize>) -> Edit {
        let at = self.tokens[rng.usize(among)].clone();
        let text = format!(" {} ", &self.text[self.tokens[rng.usize(..self.tokens.len())].clone()]);
        match rng.u8(..3) {
            0 => Edit { range: at, text: " ".to_owned() },
            1 => Edit { range: at.start..at.start, text },
            _ => Edit { range: at, text },
        }
    }

    /// `edits` are in the order of the text.
    pub fn with(&self, edits: &[&Edit]) -> String {
        let mut text = self.text.clone();
        edits.iter().rev().for_each(|edit| text.replace_range(edit.range.clone(), &edit.text));
        text
    }
}

pub fn mutants(files: &[File], count: usize) -> Vec<String> {
    let mut rng = Rng::with_seed(crate::support::setting("LL1_SEED", 0));
    let files: Vec<_> = files.iter().filter(|file| !file.tokens.is_empty()).collect();
    let mutant = |_| {
        let file = files[rng.usize(..files.len())];
        file.with(&[&file.edit(&mut rng, 0..file.tokens.len())])
    };
    (0..count).map(mutant).collect()
}
