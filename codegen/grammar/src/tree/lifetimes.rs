//! Writes `'src` where the type of a rule leaves a lifetime out. In a method's signature Rust would
//! take that of the parser, and nothing could be read while the value waits.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::check::Grammar;
use crate::collections::CollectVec;
use crate::read::rust::{FUNCTION_TYPES, flatten, is_mark};
use crate::read::syntax::Action;
use crate::right_side::all_alternatives;

/// The types of the standard library that borrow from text or a slice, by their modules.
const BORROWING: [(&str, &str); 5] = [
    ("borrow", "Cow"),
    ("fmt", "Arguments"),
    ("path", "Ancestors Component Components Display Iter"),
    ("slice", "ChunkBy Chunks ChunksExact EscapeAscii Iter RChunks RSplit Split SplitN Windows"),
    (
        "str",
        "Bytes CharIndices Chars EncodeUtf16 EscapeDebug EscapeDefault EscapeUnicode Lines \
        MatchIndices Matches RMatchIndices RMatches RSplit RSplitN RSplitTerminator Split \
        SplitAsciiWhitespace SplitInclusive SplitN SplitTerminator SplitWhitespace Utf8Chunks",
    ),
];

type Path = Vec<String>;

pub fn complete(grammar: &mut Grammar) {
    let imports = grammar.uses.iter().flat_map(|import| import.paths());
    let imports = imports.map(|import| Import::new(import.tree, import.names)).collect_vec();
    let lender = grammar.context.as_ref().filter(|context| !context.ty.free_lifetimes().is_empty());
    for rule in &mut grammar.rules {
        // Its value may borrow from the context instead.
        let sees_lender =
            all_alternatives(&rule.alternatives).iter().any(|one| match &one.action {
                Action::Code(code) => {
                    lender.is_some_and(|it| code.mentions.contains(&it.name.value))
                }
                _ => false,
            });
        let hides_lifetime = |path: &Path| !sees_lender && is_borrowing_std(path, &imports);
        if let Some(ty) = &mut rule.ty {
            ty.tokens = completed(ty.tokens.clone(), &hides_lifetime);
        }
    }
}

struct Import {
    path: Path,
    /// `None` for a glob.
    name: Option<String>,
}

impl Import {
    fn new(tree: TokenStream, mut names: Vec<String>) -> Self {
        let words = flatten(tree).into_iter().filter(|token| matches!(token, TokenTree::Ident(_)));
        let words = words.map(|word| word.to_string()).take_while(|word| word != "as");
        Self { path: words.filter(|word| word != "self").collect_vec(), name: names.pop() }
    }
}

fn is_borrowing_std(path: &Path, imports: &[Import]) -> bool {
    let is_listed = |whole: &[String]| {
        let [root, module, name] = whole else { return false };
        let has_it =
            |(own, names): &(&str, &str)| own == module && names.split(' ').any(|one| one == name);
        ["alloc", "core", "std"].contains(&root.as_str()) && BORROWING.iter().any(has_it)
    };
    if let Some(import) = imports.iter().find(|import| import.name.as_ref() == path.first()) {
        return is_listed(&[&import.path, &path[1..]].concat());
    }
    let mut globs = imports.iter().filter(|import| import.name.is_none());
    is_listed(path) || globs.any(|glob| is_listed(&[&glob.path[..], path].concat()))
}

fn completed(tokens: TokenStream, hides_lifetime: &dyn Fn(&Path) -> bool) -> TokenStream {
    let tokens = tokens.into_iter().collect_vec();
    let (mut all, mut path, mut rest) = (TokenStream::new(), Path::new(), tokens.as_slice());
    while let [token, later @ ..] = rest {
        let comes =
            |distance: usize, mark| later.get(distance).is_some_and(|one| is_mark(one, mark));
        let mut length = 1;
        match token {
            _ if foreign_length(rest) > 0 => {
                length = foreign_length(rest);
                all.extend(rest[..length].iter().cloned());
            }
            TokenTree::Group(group) => {
                let inside = completed(group.stream(), hides_lifetime);
                all.extend([TokenTree::from(Group::new(group.delimiter(), inside))]);
            }
            TokenTree::Ident(word) => {
                path.push(word.to_string());
                all.extend(quote!(#word));
                if comes(0, '<') && !comes(1, '\'') && hides_lifetime(&path) {
                    all.extend(quote!(<'src,));
                    length = 2;
                } else if !comes(0, '<') && !comes(0, ':') && hides_lifetime(&path) {
                    all.extend(quote!(<'src>));
                }
            }
            _ if is_mark(token, '&') && !comes(0, '\'') => all.extend(quote!(&'src)),
            _ if is_mark(token, '\'') && later[0].to_string() == "_" => {
                all.extend(quote!('src));
                length = 2;
            }
            _ => all.extend([token.clone()]),
        }
        if !is_mark(token, ':') && !comes(0, ':') {
            path.clear();
        }
        rest = &rest[length..];
    }
    all
}

/// How many tokens at the start follow other rules: the signature of a function, the arguments of
/// a macro, or a constant.
fn foreign_length(tokens: &[TokenTree]) -> usize {
    let is_function = |word: &TokenTree| FUNCTION_TYPES.contains(&word.to_string().as_str());
    match tokens {
        [TokenTree::Group(block), ..] if block.delimiter() == Delimiter::Brace => 1,
        [mark, ..] if is_mark(mark, ';') => tokens.len(),
        [mark, TokenTree::Group(_), ..] if is_mark(mark, '!') => 2,
        [word, TokenTree::Group(_), ..] if is_function(word) => {
            let mut depth = 0;
            let ends = |&index: &usize| {
                let (token, is_arrow) = (&tokens[index], is_mark(&tokens[index - 1], '-'));
                depth +=
                    i32::from(is_mark(token, '<')) - i32::from(is_mark(token, '>') && !is_arrow);
                depth < 0 || depth == 0 && (is_mark(token, ',') || is_mark(token, '+'))
            };
            (2..tokens.len()).find(ends).unwrap_or(tokens.len())
        }
        _ => 0,
    }
}
