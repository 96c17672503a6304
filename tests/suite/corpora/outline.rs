//! What two parsers' trees for a file must agree on, read from a derived tree's `Debug` form.

use std::fmt::Debug;

use regex::Regex;

/// How the nodes of a language's tree show.
pub struct Signs {
    /// Of a function, a class and a call.
    counted: [Regex; 3],
    binary: Regex,
    piece: Regex,
}

/// How many binary operators have a node in their left operand, and how many in their right.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Depth {
    left: usize,
    right: usize,
}

struct Node {
    is_binary: bool,
    /// That of the field that is being read.
    depth: Depth,
}

impl Signs {
    /// Each is a pattern for a whole piece: `Name {`, `Name { left:`, `Name(` or `field: Some(`.
    pub fn new(counted: [&str; 3], binary: &str) -> Self {
        let whole = |pattern: &str| Regex::new(&format!("^({pattern})$")).unwrap();
        let piece = r#""(?:[^"\\]|\\.)*"|right:|\w+ \{(?: left:)?|\w+(?:: Some)?\(|\}"#;
        Self {
            counted: counted.map(whole),
            binary: whole(binary),
            piece: Regex::new(piece).unwrap(),
        }
    }

    /// The three counts, and then the depth of each binary operator.
    pub fn outline(&self, tree: &impl Debug) -> String {
        let (mut counts, mut operators, mut open) = ([0; 3], Vec::new(), Vec::<Node>::new());
        for piece in self.piece.find_iter(&format!("{tree:?}")).map(|piece| piece.as_str()) {
            match (piece, open.last_mut()) {
                ("}", _) => drop(open.pop()),
                ("right:", Some(Node { is_binary: true, depth })) => {
                    *depth = Depth { left: depth.left - 1, right: depth.right + 1 };
                }
                (_, outer) if !piece.starts_with('"') => {
                    let depth = outer.map_or_else(Depth::default, |outer| outer.depth);
                    for (count, sign) in counts.iter_mut().zip(&self.counted) {
                        *count += usize::from(sign.is_match(piece));
                    }
                    if piece.contains('{') {
                        let is_binary = self.binary.is_match(piece);
                        operators.extend(is_binary.then_some(depth));
                        let left = depth.left + usize::from(is_binary);
                        open.push(Node { is_binary, depth: Depth { left, ..depth } });
                    }
                }
                _ => {}
            }
        }
        operators.sort_unstable();
        let depths = operators.iter().map(|Depth { left, right }| format!("{left}/{right}"));
        counts.iter().map(usize::to_string).chain(depths).collect::<Vec<_>>().join(" ")
    }
}
