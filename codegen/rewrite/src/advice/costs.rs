//! What declarations cost in sentences, in words for `explain` and for help.

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::CollectVec;

use super::examples::spell;
use super::remedies::{Declaration, has_prefer};
use super::rewritten::Rewritten;
use super::search::{Loss, Suspect};

impl Loss {
    /// The end of a sentence whose subject is the declaration.
    pub fn describe(&self, grammar: &Grammar) -> String {
        match self {
            Self::None => "loses no sentence".to_owned(),
            Self::NoneUpTo(0) => "may lose sentences: ll1 could not tell".to_owned(),
            Self::NoneUpTo(length) => format!("loses no sentence of up to {length} tokens"),
            Self::Shortest(tokens) => {
                format!("loses sentences, of which a shortest is: {}", spell(grammar, tokens))
            }
            Self::Some(tokens) => format!("loses sentences, such as: {}", spell(grammar, tokens)),
        }
    }

    /// What two declarations lose between them.
    fn and(self, other: Self) -> Self {
        let order = |loss: &Self| match loss {
            Self::Shortest(tokens) | Self::Some(tokens) => (0, tokens.len()),
            Self::NoneUpTo(length) => (1, *length),
            Self::None => (2, 0),
        };
        let (first, second) =
            if order(&self) <= order(&other) { (self, other) } else { (other, self) };
        match (first, second) {
            (Self::Shortest(tokens), Self::Some(_)) => Self::Some(tokens),
            (Self::Shortest(tokens), Self::NoneUpTo(length)) if length + 1 < tokens.len() => {
                Self::Some(tokens)
            }
            (first, _) => first,
        }
    }
}

impl Rewritten<'_> {
    /// What is lost where this soft keyword wins over its name.
    pub fn loss_by_keyword(&self, keyword: ll1_grammar::check::TokenId, budget: usize) -> Loss {
        self.loss(&Suspect::Keyword(keyword), budget)
    }

    /// What each set of declarations loses. Two `prefer`s can each take away one of a sentence's two
    /// parses. So if no set loses a sentence alone, those with a `prefer` get the loss of all together.
    pub fn losses_by(&self, sets: &[&[Declaration]], budget: usize) -> Vec<Loss> {
        let mut losses = sets.iter().map(|set| self.loss_by(set, budget)).collect_vec();
        let doubtful = losses.iter().filter(|loss| !matches!(loss, Loss::None)).count();
        let prefers = sets.iter().filter(|set| has_prefer(set)).count();
        if doubtful.max(prefers) > 1 && !losses.iter().any(Loss::is_found) {
            let joint = self.loss_by(&sets.concat(), budget);
            for (_, loss) in sets.iter().zip(&mut losses).filter(|(set, _)| has_prefer(set)) {
                loss.clone_from(&joint);
            }
        }
        losses
    }

    /// What these declarations, which it has, lose together.
    pub fn loss_by(&self, declarations: &[Declaration], budget: usize) -> Loss {
        let (mut loss, mut positions) = (Loss::None, Vec::new());
        for &declaration in declarations {
            match declaration {
                Declaration::Table(rule) => {
                    loss = loss.and(self.loss(&Suspect::Table(rule), budget))
                }
                Declaration::Prefer(rule, token) => {
                    // A grammar may say it twice.
                    let all = self.input.prefers.iter().enumerate();
                    let same = all.filter(|(_, one)| one.rule == rule && one.token.value == token);
                    positions.extend(same.map(|(position, _)| position))
                }
                _ => {}
            }
        }
        let yields =
            positions.iter().flat_map(|&at| self.findings.overruled[at].clone()).collect_vec();
        match self.loss(&Suspect::Yields(&yields), budget) {
            Loss::NoneUpTo(_)
                if self.same_without(&positions).is_some_and(|same| same.dangles_safely()) =>
            {
                loss
            }
            by_prefers => loss.and(by_prefers),
        }
    }

    /// Whether the `prefer`s at these positions could go, with no change to the parser and no warning.
    pub fn are_idle(&self, prefers: &[usize]) -> bool {
        let warnings =
            |one: &Self| one.findings.dangling.iter().filter(|tail| !tail.by_table).count();
        self.same_without(prefers).is_some_and(|same| warnings(&same) == warnings(self))
    }

    /// The grammar without the `prefer`s at these positions, if that has the same parser.
    fn same_without(&self, positions: &[usize]) -> Option<Self> {
        let mut input = (!self.findings.has_errors()).then(|| self.input.clone())?;
        let kept = input.prefers.iter().enumerate().filter(|(at, _)| !positions.contains(at));
        input.prefers = kept.map(|(_, prefer)| prefer.clone()).collect_vec();
        Some(Rewritten::new(input))
            .filter(|without| !without.findings.has_errors() && without.parses_like(self))
    }
}
