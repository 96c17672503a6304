//! How well recovery does on real files with mistakes. The tests print the figures of docs/errors.md.

use fastrand::Rng;
use ll1_shipped::{graphql, lua, pascal};

use super::mutation::{File, mutants};
use super::slips::{Customs, Slip};
use super::{GRAPHQL, LUA, Language, PASCAL};
use crate::support::setting;

#[test]
#[ignore = "needs LL1_CORPORA"]
fn recovery_reports_one_error_for_one_mistake() {
    for language in [LUA, GRAPHQL, PASCAL] {
        let mut files = language.files();
        files.retain(|file| file.text.len() < 50_000);
        let broken =
            mutants(&files, 1000).into_iter().filter(|mutant| (language.parse)(mutant).is_err());
        let counts: Vec<_> = broken.map(|mutant| (language.recover)(&mutant).len()).collect();
        let single =
            counts.iter().filter(|&&count| count == 1).count() as f64 / counts.len() as f64;
        let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
        let second = second_mistakes_found(&language, &files);
        println!(
            "{}: {} broken files, {:.1}% with one error, mean {mean:.2}, second found in {:.1}%",
            language.name,
            counts.len(),
            100.0 * single,
            100.0 * second
        );
        assert!(!counts.contains(&0) && single >= 0.98 && mean <= 1.1 && second >= 0.97);
    }
}

/// With a mistake in the first third of a file and one in the last, the share of files that get the
/// error which the second mistake gets alone.
fn second_mistakes_found(language: &Language, files: &[File]) -> f64 {
    let (mut rng, mut verdicts) = (Rng::with_seed(2), Vec::new());
    let files: Vec<_> = files.iter().filter(|file| file.tokens.len() > 90).collect();
    while verdicts.len() < 300 {
        let file = files[rng.usize(..files.len())];
        let third = file.tokens.len() / 3;
        let (first, second) =
            (file.edit(&mut rng, 0..third), file.edit(&mut rng, 2 * third..3 * third));
        let alone = (language.recover)(&file.with(&[&second]));
        if let Some(&place) =
            alone.first().filter(|_| (language.parse)(&file.with(&[&first])).is_err())
        {
            verdicts.push(
                (language.recover)(&file.with(&[&first, &second]))
                    .contains(&(place + first.text.len() - first.range.len())),
            );
        }
    }
    verdicts.iter().filter(|&&is_found| is_found).count() as f64 / verdicts.len() as f64
}

struct Subject {
    language: Language,
    customs: Customs,
    /// Where each name starts, and how many the recovered tree has.
    names: fn(&str) -> Vec<usize>,
    names_in_tree: fn(&str) -> usize,
}

macro_rules! subject {
    ($language:ident, $module:ident, $recover:ident, $name:ident, $sign:literal, $habits:expr) => {
        Subject {
            language: $language,
            customs: Customs {
                comment_sign: $sign,
                habits: &$habits,
                keywords: |text| {
                    let is_keyword = |token: &$module::Token| {
                        token.text().len() > 1
                            && token.kind().to_string().starts_with('`')
                            && token.text().starts_with(char::is_alphabetic)
                    };
                    $module::Lexer::new(text)
                        .filter(is_keyword)
                        .map(|token| token.span().range())
                        .collect()
                },
                comments: |text| {
                    let all = $module::Lexer::with_skipped(text);
                    let comments = all.filter(|token| {
                        token.kind().is_skipped() && token.text().starts_with($sign)
                    });
                    comments.map(|token| token.span().range()).collect()
                },
            },
            names: |text| {
                let names = $module::Lexer::new(text)
                    .filter(|token| token.kind() == $module::TokenKind::$name);
                names.map(|token| token.span().range().start).collect()
            },
            names_in_tree: |text| {
                format!("{:?}", $module::$recover(text).0)
                    .matches(concat!("kind: ", stringify!($name), ","))
                    .count()
            },
        }
    };
}

const SUBJECTS: [Subject; 3] = [
    subject!(
        LUA,
        lua,
        recover_chunk,
        Name,
        "--",
        [
            ("~=", "!="),
            ("and", "&&"),
            ("or", "||"),
            ("elseif", "else if"),
            ("then", "{"),
            ("do", "{"),
            ("end", "}"),
            ("not", "!")
        ]
    ),
    subject!(
        GRAPHQL,
        graphql,
        recover_document,
        Name,
        "#",
        [
            (":", " ="),
            ("!", "?"),
            ("}", "};"),
            ("{", ": {"),
            ("implements", "extends"),
            ("|", "||")
        ]
    ),
    subject!(
        PASCAL,
        pascal,
        recover_program,
        Identifier,
        "{",
        [
            (":=", "="),
            ("<>", "!="),
            ("=", "=="),
            ("and", "&&"),
            ("else", "; else"),
            ("then", ""),
            ("end", "}")
        ]
    ),
];

#[derive(Default)]
struct Tally {
    files: usize,
    with_one_error: usize,
    /// The trees that lose over a fifth of the names that the broken file still has.
    gutted: usize,
}

impl Subject {
    fn tally(&self, files: &[File], slip: Slip) -> Tally {
        let (mut rng, mut tally) = (Rng::with_seed(setting("LL1_SEED", 0)), Tally::default());
        while tally.files < setting("LL1_SLIPS", 100) as usize {
            let file = &files[rng.usize(..files.len())];
            let Some(edit) = slip.edit(file, &self.customs, &mut rng) else { continue };
            let text = file.with(&[&edit]);
            let errors = (self.language.recover)(&text);
            if errors.is_empty() {
                continue;
            }
            let names = (self.names)(&file.text).into_iter();
            let left = names.filter(|start| !edit.range.contains(start)).count();
            let is_gutted = 5 * (self.names_in_tree)(&text) < 4 * left && left >= 20;
            tally.files += 1;
            tally.with_one_error += usize::from(errors.len() == 1);
            tally.gutted += usize::from(is_gutted);
        }
        tally
    }
}

#[test]
#[ignore = "needs LL1_CORPORA"]
fn recovery_reports_one_error_for_one_slip() {
    let mut is_good = true;
    for subject in SUBJECTS {
        let mut files = subject.language.files();
        files.retain(|file| file.text.len() < 50_000);
        let tallies = Slip::ALL.map(|slip| subject.tally(&files, slip));
        for (slip, Tally { files, with_one_error, gutted }) in Slip::ALL.iter().zip(&tallies) {
            println!(
                "{} {slip:?}: of {files}, {with_one_error} with one error, {gutted} gutted",
                subject.language.name
            );
            is_good &= 10 * with_one_error >= 7 * files;
        }
        let sum = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
        let files = sum(|tally| tally.files);
        is_good &= 10 * sum(|tally| tally.with_one_error) >= 9 * files
            && 100 * sum(|tally| tally.gutted) <= files;
    }
    assert!(is_good);
}
