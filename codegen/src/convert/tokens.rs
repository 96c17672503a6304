//! The lexer rules as declarations. In ANTLR the earlier rule wins a tie, and in ll1 a literal does.

use std::collections::{HashMap, HashSet};

use ll1_grammar::read::syntax::Shift;
use ll1_grammar::source::Span;
use ll1_grammar::words::text;

use super::declaration::{Declaration, Refusals, Subject};
use super::gather::Gathered;
use super::patterns::{Form, Translator};
use super::regex::{NOTHING, Regex, Word};
use super::syntax::{Atom, Omission, Outcome, Rule, is_token_name};

pub const ALWAYS_BEATEN: &str = "a rule whose text another one always takes";

pub struct Tokens {
    /// What the parser can be given, by name or as a literal.
    pub all: Vec<String>,
    /// For each literal in quotes that is all of a token, that token.
    pub names: HashMap<String, String>,
    /// The same by the literal's text, where the token is not declared as that literal.
    pub by_literal: HashMap<String, String>,
    pub ignores_case: bool,
    pub declarations: Vec<Declaration>,
}

/// A token or a skip, from one rule or from all that have its type.
struct Token<'a> {
    name: &'a str,
    rule: &'a Rule,
    is_skipped: bool,
    shift: Option<Shift<String>>,
    forms: Vec<Form>,
    omissions: Vec<Omission>,
}

struct Speller<'a> {
    folds_literals: bool,
    /// Those of the parser's rules that no token is, which ANTLR puts first, and those declared so far.
    taken: HashSet<String>,
    earlier: Vec<(Regex, &'a Rule)>,
    used: Vec<Regex>,
}

pub fn convert(grammar: &Gathered, refusals: &Refusals) -> Tokens {
    let mut tokens = translate(grammar);
    let modes: Vec<_> =
        [None].into_iter().chain(tokens.iter().map(|token| token.rule.mode.clone())).collect();
    tokens.sort_by_key(|token| modes.iter().position(|mode| *mode == token.rule.mode));
    let atoms: Vec<_> =
        grammar.rules.iter().filter(|rule| !rule.is_lexical()).flat_map(Rule::atoms).collect();
    let literals: Vec<_> = atoms
        .iter()
        .filter_map(|atom| if let Atom::Literal(text) = atom { Some(text) } else { None })
        .collect();
    let by_literal: HashMap<_, _> = tokens
        .iter()
        .rev()
        .filter_map(|token| Some((token.literal()?, token.name.to_owned())))
        .collect();
    let implicit: Vec<_> =
        literals.iter().copied().filter(|&text| !by_literal.contains_key(text)).collect();
    let ignores_case = all_ignore_case(grammar, &tokens, &implicit);
    let mut speller = Speller {
        folds_literals: ignores_case,
        taken: HashSet::new(),
        earlier: Vec::new(),
        used: Vec::new(),
    };
    let names =
        by_literal.iter().map(|(literal, name)| (text::quoted(literal), name.clone())).collect();
    let mut result = Tokens {
        all: Vec::new(),
        names,
        by_literal: HashMap::new(),
        ignores_case,
        declarations: Vec::new(),
    };
    for text in implicit {
        result.all.extend(speller.take(text).then(|| text::quoted(text)));
    }
    let mut names: Vec<_> =
        atoms.iter().filter_map(|atom| atom.name()).filter(|name| is_token_name(name)).collect();
    names.extend(literals.iter().filter_map(|&text| by_literal.get(text)).map(String::as_str));
    let takes_any = atoms.iter().any(|atom| matches!(atom, Atom::Any | Atom::Not(_)));
    let (used, mut declared): (HashSet<_>, HashSet<_>) =
        (names.iter().copied().collect(), HashSet::new());
    let (mut mode, is_mode) = (&None, |name: &String| {
        name == "default" || modes.iter().flatten().any(|mode| mode == name)
    });
    for mut token in tokens {
        if std::mem::replace(&mut mode, &token.rule.mode) != mode {
            (speller.taken, speller.earlier) = Default::default();
        }
        let full_name = format!("{} {}", mode.as_deref().unwrap_or_default(), token.name);
        let subject =
            if token.is_skipped { Subject::Skip(full_name) } else { Subject::Token(full_name) };
        let forms = match refusals.get(&subject) {
            Some(reason) => token.give_up(reason.clone()),
            None => speller.forms(&mut token, refusals),
        };
        let (name, is_used) =
            (token.name, used.contains(token.name) || takes_any && !forms.is_empty());
        let start = match (token.is_skipped, is_used) {
            (true, _) if used.contains(name) || declared.contains(name) => "skip".to_owned(),
            (true, _) => format!("skip {name} ="),
            (false, true) => format!("token {name} ="),
            (false, false) => "reject".to_owned(),
        };
        let end = match &token.shift {
            _ if start == "reject" => format!(" \"unexpected {name}\";"),
            Some(Shift::Push(mode)) if is_mode(mode) => format!(" push {mode};"),
            Some(Shift::Switch(mode)) if is_mode(mode) => format!(" switch {mode};"),
            Some(Shift::Pop) => " pop;".to_owned(),
            _ => ";".to_owned(),
        };
        let mut text = if forms.is_empty() {
            String::new()
        } else {
            format!("{start} {}{end}", forms.join(" | "))
        };
        if is_used && !token.is_skipped && declared.insert(name) {
            result.all.push(name.to_owned());
            text = if forms.is_empty() { stand_in(name) } else { text };
            if let Some(literal) =
                token.literal().filter(|literal| mode.is_some() || forms != [text::quoted(literal)])
                && by_literal.get(&literal).is_some_and(|first| first == name)
            {
                result.by_literal.insert(literal, name.to_owned());
            }
        }
        let mut declaration =
            Declaration { mode: mode.clone(), ..Declaration::of(subject, token.rule, text) };
        declaration.omissions.extend(token.omissions);
        result.declarations.push(declaration);
    }
    for name in names.into_iter().filter(|&name| declared.insert(name)) {
        let user = grammar.rules.iter().find(|rule| {
            !rule.is_lexical() && rule.atoms().iter().any(|atom| atom.name() == Some(name))
        });
        let (file, span) = user.map_or((0, Span::default()), |rule| (rule.file, rule.span));
        let omission = Omission {
            file,
            span,
            what: format!("`{name}`, which no lexer rule gives to the parser"),
            is_quoted: false,
        };
        let subject = Subject::Token(name.to_owned());
        result.declarations.push(Declaration {
            subject,
            mode: None,
            comments: Vec::new(),
            omissions: vec![omission],
            text: stand_in(name),
        });
        result.all.push(name.to_owned());
    }
    result.declarations.extend(pieces(grammar, &speller.used));
    result
}

/// A token that the lexer cannot find is its own name in angle brackets, so that the grammar builds.
fn stand_in(name: &str) -> String {
    format!("token {name} = \"<{name}>\";")
}

fn pieces(grammar: &Gathered, patterns: &[Regex]) -> Vec<Declaration> {
    let mut pieces = Vec::new();
    patterns.iter().for_each(|pattern| pattern.pieces(&mut pieces));
    let declare = |piece: &std::rc::Rc<super::regex::Piece>| {
        let text = format!("pattern {} = {};", piece.name, piece.body.spell(piece.ignores_case));
        let declaration =
            Declaration::of(Subject::Piece(piece.name.clone()), grammar.rule(&piece.name)?, text);
        let is_token_too = !grammar.rule(&piece.name)?.is_fragment;
        Some(if is_token_too {
            Declaration { comments: Vec::new(), omissions: Vec::new(), ..declaration }
        } else {
            declaration
        })
    };
    pieces.iter().filter_map(declare).collect()
}

fn translate(grammar: &Gathered) -> Vec<Token<'_>> {
    let (mut translator, mut tokens) = (Translator::new(grammar), Vec::<Token>::new());
    for rule in grammar.rules.iter().filter(|rule| rule.is_lexical() && !rule.is_fragment) {
        // Commands are written after the last alternative, and hold for all.
        let last = rule.alternatives.last().map(|one| &one.outcome).unwrap_or(&Outcome::Token);
        for alternative in &rule.alternatives {
            let outcome =
                if alternative.outcome == Outcome::Token { last } else { &alternative.outcome };
            let name = match outcome {
                Outcome::Type(name) if is_token_name(name) => name,
                _ => &rule.name,
            };
            let is_skipped = matches!(outcome, Outcome::Skip | Outcome::More);
            let shift =
                alternative.shift.clone().or_else(|| rule.alternatives.last()?.shift.clone());
            let known = tokens.iter().position(|token| {
                token.name == name && token.is_skipped == is_skipped && token.rule.mode == rule.mode
            });
            // A token has the place of its own rule, and not that of one which takes its type.
            let moved = known
                .filter(|&at| *name == rule.name && tokens[at].rule.name != *name)
                .map(|at| tokens.remove(at));
            let at = known.filter(|_| moved.is_none()).unwrap_or_else(|| {
                let (forms, omissions, shift) = match moved {
                    Some(token) => (token.forms, token.omissions, token.shift),
                    None => (Vec::new(), Vec::new(), shift.clone()),
                };
                tokens.push(Token { name, rule, is_skipped, shift, forms, omissions });
                tokens.len() - 1
            });
            let losses = [
                (
                    *outcome == Outcome::More,
                    "`more`: this text is now skipped, and no part of the next token",
                ),
                (
                    tokens[at].shift != shift,
                    "this rule's way with the mode, since another rule of its type has its own",
                ),
            ];
            let losses = losses.into_iter().filter(|(holds, _)| *holds);
            tokens[at].omissions.extend(losses.map(|(_, what)| rule.omission(rule.extent, what)));
            tokens[at].forms.extend(translator.forms(rule, alternative));
            tokens[at].omissions.append(&mut translator.omissions);
            tokens[at].omissions.dedup();
        }
    }
    tokens
}

/// Whether some words may be in any case, and none has to be in one.
fn all_ignore_case(grammar: &Gathered, tokens: &[Token], implicit: &[&String]) -> bool {
    let words = tokens
        .iter()
        .flat_map(|token| token.forms.iter().filter_map(|form| word(form, token.rule)));
    let is_set = grammar.rules.iter().any(|rule| rule.ignores_case);
    let (mut has_any, mut has_fixed) =
        (is_set, !is_set && implicit.iter().any(|text| text.contains(char::is_alphabetic)));
    for word in words {
        has_any |= word.has_any_case;
        has_fixed |= word.has_fixed_case;
    }
    has_any && !has_fixed
}

fn word(form: &Form, rule: &Rule) -> Option<Word> {
    let Form::Pattern(regex) = form else { return None };
    let word = regex.word().filter(|word| !word.text.is_empty())?;
    let has_case = word.has_any_case || word.has_fixed_case;
    Some(if rule.ignores_case {
        Word { has_any_case: has_case, has_fixed_case: false, ..word }
    } else {
        word
    })
}

impl Token<'_> {
    /// The literal that is all of its rule.
    fn literal(&self) -> Option<String> {
        let ([only], false) = (self.rule.alternatives.as_slice(), self.is_skipped) else {
            return None;
        };
        match only.elements.as_slice() {
            [element] if element.repeat.suffix().is_empty() => {
                if let Atom::Literal(text) = &element.atom { Some(text.clone()) } else { None }
            }
            _ => None,
        }
    }

    fn give_up(&mut self, reason: String) -> Vec<String> {
        self.omissions.push(self.rule.omission(self.rule.extent, reason));
        Vec::new()
    }
}

impl<'a> Speller<'a> {
    /// Tells whether the literal was still free.
    fn take(&mut self, text: &str) -> bool {
        self.taken.insert(if self.folds_literals { text.to_lowercase() } else { text.to_owned() })
    }

    fn forms(&mut self, token: &mut Token<'a>, refusals: &Refusals) -> Vec<String> {
        let (rule, mut texts, mut patterns, mut needed) =
            (token.rule, Vec::new(), Vec::new(), Vec::new());
        for form in &token.forms {
            match (form, word(form, rule)) {
                (_, Some(word)) if self.folds_literals || !word.has_any_case => {
                    let is_beaten = self
                        .earlier
                        .iter()
                        .any(|(regex, rule)| regex.matches(&word.text, rule.ignores_case));
                    texts.extend(
                        (!is_beaten && self.take(&word.text)).then(|| text::quoted(&word.text)),
                    );
                }
                (Form::Pattern(regex), _) => patterns.push(regex.not_empty()),
                (Form::Until { opener, closer, is_nested }, _) => {
                    let literal = opener
                        .word()
                        .filter(|word| !word.has_any_case && (*is_nested || self.take(&word.text)));
                    let start = literal.map_or_else(
                        || opener.spell(rule.ignores_case),
                        |word| text::quoted(&word.text),
                    );
                    let closer = text::quoted(&closer.replace('$', "${$}"));
                    texts.push(format!(
                        "{start} until {closer}{}",
                        if *is_nested { " nested" } else { "" }
                    ));
                    needed.push(opener.clone());
                }
            }
        }
        let whole = Regex::choice(patterns);
        needed.push(whole.clone());
        let mut pieces = Vec::new();
        needed.iter().for_each(|regex| regex.pieces(&mut pieces));
        if let Some(reason) =
            pieces.iter().find_map(|piece| refusals.get(&Subject::Piece(piece.name.clone())))
        {
            return token.give_up(reason.clone());
        }
        self.used.extend(needed);
        if whole != NOTHING {
            texts.push(match whole.word().filter(|word| word.has_any_case) {
                Some(word) => Regex::text(&word.text).spell(true),
                None => whole.spell(rule.ignores_case),
            });
            self.earlier.push((whole, rule));
        }
        if texts.is_empty() && !token.forms.is_empty() {
            return token.give_up(ALWAYS_BEATEN.to_owned());
        }
        texts
    }
}
