//! Looks for an accepted sentence with a given alternative, where random ones are all refused. It
//! keeps that alternative of a refused sentence, and takes the other subtrees from accepted ones.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;

use super::input::Input;
use super::losses::Evidence;
use super::oracle::Oracle;
use super::oracle::tree::{Content, Origin, Tree};
use super::token::Token;

const MOST_STOCKS: usize = 50;
const GRAFTS_FOR_A_STOCK: usize = 20;
const LONGEST_GRAFT: usize = 60;

struct Grafter {
    kept: Origin,
    rng: Rng,
    /// By rule, the tokens of its subtrees in accepted sentences.
    phrases: BTreeMap<usize, BTreeSet<Vec<Token>>>,
}

pub fn inputs(kept: Origin, oracle: &Oracle, evidence: Evidence<'_>, seed: u64) -> Vec<Input> {
    let tree = |input: &Input| oracle.sentence(input.entry, &input.tokens)?.all_trees()?.pop();
    let mut grafter = Grafter { kept, rng: Rng::with_seed(seed), phrases: BTreeMap::new() };
    for input in evidence.inputs(true) {
        tree(input).inspect(|tree| grafter.collect(tree, &input.tokens));
    }
    let refused = evidence.inputs(false).filter_map(|input| Some((input, tree(input)?)));
    let mut grafts = Vec::new();
    for (input, stock) in refused.filter(|(_, tree)| has(tree, kept)).take(MOST_STOCKS) {
        let all = (0..GRAFTS_FOR_A_STOCK).map(|_| grafter.graft(&stock, &input.tokens));
        let short = all.filter(|tokens| tokens.len() <= LONGEST_GRAFT);
        grafts.extend(short.map(|tokens| Input::new(input.entry, tokens, || false)));
    }
    grafts
}

fn has(tree: &Rc<Tree>, wanted: Origin) -> bool {
    let mut is_found = false;
    tree.visit(&mut |origin, _| is_found |= origin == wanted);
    is_found
}

impl Grafter {
    fn collect(&mut self, tree: &Tree, tokens: &[Token]) {
        let Content::Node(build, children) = &tree.content else { return };
        if let Some(Origin { rule, .. }) = build.origin {
            self.phrases.entry(rule).or_default().insert(tokens[tree.span.clone()].to_vec());
        }
        children.iter().for_each(|child| self.collect(child, tokens));
    }

    fn graft(&mut self, tree: &Rc<Tree>, tokens: &[Token]) -> Vec<Token> {
        let Content::Node(build, children) = &tree.content else {
            return tokens[tree.span.clone()].to_vec();
        };
        let phrases = build.origin.and_then(|origin| self.phrases.get(&origin.rule));
        match phrases.filter(|_| !has(tree, self.kept) && self.rng.u8(..4) > 0) {
            Some(phrases) => self.rng.choice(phrases).unwrap().clone(),
            None => children.iter().flat_map(|child| self.graft(child, tokens)).collect(),
        }
    }
}
