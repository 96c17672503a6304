//! Copies the runtime files, without what this grammar has no use for.

use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::read::rust::is_mark;
use ll1_runtime as runtime;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{ImplItem, Item, UseTree, Visibility};

/// What a grammar needs of the runtime.
pub struct Features {
    /// The features of `ll1-runtime` that hold.
    pub flags: Set<&'static str>,
    /// What the public types of tokens derive besides.
    pub derives: Vec<TokenStream>,
}

/// The names that a rule's function must not take.
pub fn parser_methods() -> impl Iterator<Item = &'static str> {
    let looking = runtime::AHEAD.rsplit("\nimpl").next().unwrap_or_default();
    let recover = runtime::RECOVERY.split("\n}\n").next();
    let definitions = [runtime::PARSER, looking]
        .into_iter()
        .chain(recover)
        .flat_map(|file| file.split(" fn ").skip(1));
    definitions.filter_map(|definition| definition.split(['(', '<']).next())
}

impl Features {
    pub fn copy(&self, file: &str) -> syn::Result<TokenStream> {
        Ok(self.configure(file.parse()?))
    }

    pub fn copy_if(&self, flag: &str, file: &str) -> syn::Result<TokenStream> {
        self.copy(if self.flags.contains(flag) { file } else { "" })
    }

    /// Like [`Self::copy`], with the user's derives on each public struct.
    pub fn copy_deriving(&self, file: &str) -> syn::Result<TokenStream> {
        let (mut file, derives) = (syn::parse2::<syn::File>(self.copy(file)?)?, &self.derives);
        for item in &mut file.items {
            let Item::Struct(syn::ItemStruct { vis: Visibility::Public(_), attrs, .. }) = item
            else {
                continue;
            };
            for attribute in attrs.iter_mut().filter(|one| one.path().is_ident("derive")) {
                if let syn::Meta::List(list) = &mut attribute.meta {
                    list.tokens.extend(quote!(#(, #derives)*));
                }
            }
        }
        Ok(file.into_token_stream())
    }

    /// Like [`Self::copy`], for items that are public only where the runtime is compiled. They get
    /// this `visibility`.
    pub fn copy_with(&self, visibility: &TokenStream, file: &str) -> syn::Result<TokenStream> {
        let narrowed = |token: TokenTree| match &token {
            TokenTree::Ident(word) if word == "pub" => visibility.clone(),
            _ => token.into(),
        };
        Ok(self.copy(file)?.into_iter().map(narrowed).collect())
    }

    fn configure(&self, tokens: TokenStream) -> TokenStream {
        let tokens = tokens.into_iter().collect_vec();
        let mut kept: Vec<TokenTree> = Vec::new();
        let mut index = 0;
        while let Some(token) = tokens.get(index) {
            index += 1;
            let word_at = |at: usize, word: &str| matches!(tokens.get(at), Some(TokenTree::Ident(ident)) if ident == word);
            let is_comma = is_mark(token, ',');
            if let Some(attribute) = self.conditional_attribute(&tokens[index - 1..]) {
                kept.extend(attribute);
                index += 1;
                continue;
            }
            match (token, self.condition(&tokens[index - 1..])) {
                (_, Some(true)) => {
                    index += 1;
                    if let Some(TokenTree::Group(block)) = tokens.get(index)
                        && block.delimiter() == Delimiter::Brace
                    {
                        kept.extend(self.configure(block.stream()));
                        index += 1;
                    }
                }
                (_, Some(false)) => {
                    while kept.len() >= 2 && is_mark(&kept[kept.len() - 2], '#') {
                        kept.truncate(kept.len() - 2);
                    }
                    index += 1 + attributed_length(&tokens[index + 1..]);
                }
                // The parser's optional generic parameters.
                _ if is_comma && word_at(index, "Context") && !self.flags.contains("context") => {
                    index += 1
                }
                _ if is_comma
                    && !self.flags.contains("external")
                    && is_lex_lifetime(&tokens[index..]) =>
                {
                    index += 2
                }
                _ if is_mark(token, '<')
                    && word_at(index, "Context")
                    && !self.flags.contains("context") =>
                {
                    index += 2
                }
                (TokenTree::Group(group), _) => {
                    kept.push(Group::new(group.delimiter(), self.configure(group.stream())).into())
                }
                _ => kept.push(token.clone()),
            }
        }
        kept.into_iter().collect()
    }

    /// What the `#[cfg_attr(…)]` at the start of `tokens` comes to, if there is one.
    fn conditional_attribute(&self, tokens: &[TokenTree]) -> Option<TokenStream> {
        let [hash, TokenTree::Group(outer), ..] = tokens else { return None };
        let parts = is_mark(hash, '#').then(|| outer.stream().into_iter().collect_vec())?;
        let [TokenTree::Ident(name), TokenTree::Group(inner)] = &parts[..] else { return None };
        let inner = (name == "cfg_attr").then(|| inner.stream().into_iter().collect_vec())?;
        let (test, attribute) = inner.split_at(inner.iter().position(|one| is_mark(one, ','))?);
        let holds = self.condition(&quote!(#[cfg(#(#test)*)]).into_iter().collect_vec())?;
        let attribute = &attribute[1..];
        Some(if holds { quote!(#[#(#attribute)*]) } else { quote!() })
    }

    /// Whether the `#[cfg(…)]` at the start of `tokens` holds, if there is one and it tests a feature.
    fn condition(&self, tokens: &[TokenTree]) -> Option<bool> {
        let [hash, TokenTree::Group(attribute), ..] = tokens else { return None };
        let is_cfg = is_mark(hash, '#')
            && matches!(attribute.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "cfg");
        let words = is_cfg
            .then(|| ll1_grammar::read::rust::flatten(attribute.stream()))?
            .iter()
            .map(ToString::to_string)
            .collect_vec();
        words.iter().find(|word| *word == "feature")?;
        let flag = words.last()?.strip_prefix('"')?.strip_suffix('"')?;
        Some(self.flags.contains(flag) != (words[1] == "not"))
    }
}

/// `'lex`, or a second `'_`.
fn is_lex_lifetime(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [quote, TokenTree::Ident(name), ..] if is_mark(quote, '\'') && (name == "lex" || name == "_"))
}

/// The length of the item, field, statement or arm at the start of `tokens`.
fn attributed_length(tokens: &[TokenTree]) -> usize {
    if let [hash, TokenTree::Group(_), rest @ ..] = tokens
        && is_mark(hash, '#')
    {
        return 2 + attributed_length(rest);
    }
    let (mut ends_with_block, mut is_let, mut angles) = (false, false, 0);
    // The parameters of a closure may have commas.
    let bars = tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| is_mark(token, '|') && is_mark(&tokens[0], '|'));
    for (index, token) in tokens.iter().enumerate().skip(bars.map(|(at, _)| at).nth(1).unwrap_or(0))
    {
        let follows =
            |marks: &str| index > 0 && marks.chars().any(|mark| is_mark(&tokens[index - 1], mark));
        match token {
            TokenTree::Ident(word) if word == "let" && !ends_with_block => is_let = true,
            TokenTree::Ident(word)
                if word == "fn"
                    || index == 0 && ["if", "impl", "while"].iter().any(|one| word == one) =>
            {
                ends_with_block = !is_let
            }
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Brace
                    && (index == 0
                        || ends_with_block
                        || follows(">") && is_mark(&tokens[index - 2], '=')) =>
            {
                return index + 1;
            }
            _ if is_mark(token, '<') => angles += 1,
            _ if is_mark(token, '>') && !follows("=-") => angles -= 1,
            _ if is_mark(token, ';')
                || is_mark(token, ',') && angles == 0 && !ends_with_block && !is_let =>
            {
                return index + 1;
            }
            _ => {}
        }
    }
    tokens.len()
}

/// A piece of support code, kept if something that is kept names it.
struct Piece {
    /// `None` for the public interface, which is always kept.
    name: Option<String>,
    /// The type that it belongs to, which must be kept too.
    owner: Option<String>,
    mentions: Set<String>,
}

pub fn mentions(tokens: TokenStream, found: &mut Set<String>) {
    let mut is_kind = false;
    for token in tokens {
        let follows_kind = is_kind;
        is_kind = is_kind && is_mark(&token, ':')
            || matches!(&token, TokenTree::Ident(name) if name == "TokenKind" || name == "Self" || name == "Mode");
        match token {
            TokenTree::Group(group) => mentions(group.stream(), found),
            // A token of the grammar can have any name.
            TokenTree::Ident(ident) if follows_kind && is_variant(&ident.to_string()) => {}
            TokenTree::Ident(ident) => _ = found.insert(ident.to_string()),
            // `format!("{MAX_NESTING}")`
            TokenTree::Literal(text) => found
                .extend(text.to_string().split(['{', '}']).skip(1).step_by(2).map(str::to_owned)),
            TokenTree::Punct(_) => {}
        }
    }
}

fn is_variant(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

/// Like [`mentions`], without the variables, which could happen to share a name with support code.
pub fn uses_in_rules(tokens: TokenStream, found: &mut Set<String>) {
    let mut follows_mark = false;
    for token in tokens {
        match &token {
            TokenTree::Group(group) => uses_in_rules(group.stream(), found),
            TokenTree::Ident(ident) => found.extend(
                Some(ident.to_string())
                    .filter(|name| follows_mark || name.starts_with(char::is_uppercase)),
            ),
            _ => {}
        }
        follows_mark = is_mark(&token, '.') || is_mark(&token, ':') || is_mark(&token, '\'');
    }
}

fn piece(
    code: &impl ToTokens,
    visibility: &Visibility,
    name: &syn::Ident,
    owner: Option<String>,
) -> Piece {
    let mut found = Set::new();
    mentions(code.to_token_stream(), &mut found);
    Piece {
        name: (!matches!(visibility, Visibility::Public(_))).then(|| name.to_string()),
        owner,
        mentions: found,
    }
}

/// One piece for the item, or for each member of an inherent `impl`.
fn pieces(item: &Item) -> Vec<Piece> {
    let own = |visibility, name| vec![piece(item, visibility, name, None)];
    match item {
        Item::Fn(function) => own(&function.vis, &function.sig.ident),
        Item::Const(constant) => own(&constant.vis, &constant.ident),
        Item::Static(one) => own(&one.vis, &one.ident),
        Item::Struct(definition) => own(&definition.vis, &definition.ident),
        // The kinds can have any names, and use nothing.
        Item::Enum(definition) if definition.ident == "TokenKind" => Vec::new(),
        Item::Enum(definition) => own(&definition.vis, &definition.ident),
        Item::Type(alias) => own(&alias.vis, &alias.ident),
        Item::Trait(definition) => own(&definition.vis, &definition.ident),
        Item::Impl(block) => {
            let Some(TokenTree::Ident(owner)) = block.self_ty.to_token_stream().into_iter().next()
            else {
                return Vec::new();
            };
            if block.trait_.is_some() {
                return vec![piece(item, &Visibility::Inherited, &owner, None)];
            }
            let member = |member: &ImplItem| match member {
                ImplItem::Fn(function) => {
                    Some(piece(member, &function.vis, &function.sig.ident, Some(owner.to_string())))
                }
                ImplItem::Const(constant) => {
                    Some(piece(member, &constant.vis, &constant.ident, Some(owner.to_string())))
                }
                _ => None,
            };
            block.items.iter().filter_map(member).collect_vec()
        }
        _ => Vec::new(),
    }
}

/// Keeps of `modules` what `used` names, directly or not, and adds to `used` all that those name.
pub fn prune(modules: &mut [&mut Vec<Item>], used: &mut Set<String>) {
    let all: Vec<Vec<Vec<Piece>>> =
        modules.iter().map(|items| items.iter().map(pieces).collect_vec()).collect_vec();
    let is_kept = |piece: &Piece, used: &Set<String>| {
        piece.name.iter().chain(&piece.owner).all(|name| used.contains(name))
    };
    let mut rest = all.iter().flatten().flatten().collect_vec();
    while let Some(index) = rest.iter().position(|piece| is_kept(piece, used)) {
        used.extend(rest.swap_remove(index).mentions.iter().cloned());
    }
    for (items, pieces) in modules.iter_mut().zip(&all) {
        let kept = pieces.iter().flatten().filter(|piece| is_kept(piece, used));
        let named_here: Set<_> =
            kept.flat_map(|piece| piece.mentions.iter().chain(&piece.owner)).collect();
        let mut pieces = pieces.iter();
        items.retain_mut(|item| {
            let mut verdicts =
                pieces.next().into_iter().flatten().map(|piece| is_kept(piece, used));
            match item {
                Item::Use(import) => {
                    retain_imports(&mut import.tree, &|name| named_here.contains(&name.to_string()))
                }
                Item::Impl(block) if block.trait_.is_none() => {
                    block.items.retain(|_| verdicts.next() == Some(true));
                    !block.items.is_empty()
                }
                _ => verdicts.next() != Some(false),
            }
        });
    }
}

fn retain_imports(tree: &mut UseTree, is_used: &impl Fn(&syn::Ident) -> bool) -> bool {
    match tree {
        UseTree::Path(path) => retain_imports(&mut path.tree, is_used),
        // A trait is used without being named.
        UseTree::Name(name) => is_used(&name.ident) || name.ident == "ToString",
        UseTree::Rename(rename) => is_used(&rename.rename),
        UseTree::Group(group) => {
            let members = std::mem::take(&mut group.items).into_iter();
            group.items = members
                .filter_map(|mut member| retain_imports(&mut member, is_used).then_some(member))
                .collect();
            !group.items.is_empty()
        }
        _ => true,
    }
}
