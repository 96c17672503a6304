//! `option arena`.

use std::rc::Rc;

use bumpalo::Bump;
use ll1_shipped::lua;
use ll1_tests::arena::ast::{self, Expr, Visitor, VisitorMut};
use ll1_tests::arena::{self, Token};

use crate::support::{Crate, generate, read, refusal};

struct Texts(String);

impl<'src> Visitor<'src> for Texts {
    fn visit_token(&mut self, token: &Token<'src>) {
        self.0 += token.text();
    }
}

fn texts(expr: &Expr) -> String {
    let mut texts = Texts(String::new());
    texts.visit_expr(expr);
    texts.0
}

#[test]
fn nodes_hold_references_and_slices() {
    let bump = Bump::new();
    let tree = arena::parse_expr("f(a, [(1 2) () | b];)", &bump, &mut Rc::default()).unwrap();
    let Expr::Call { callee, arguments, .. } = &tree else { panic!("{tree:?}") };
    let (callee, items): (&Expr, &[Expr]) = (*callee, arguments.items);
    assert_eq!((callee.span().range(), arguments.separators.len()), (0..1, 2));
    let Expr::Matrix { rows, rest: Some(_), .. } = items[1] else { panic!("{tree:?}") };
    assert_eq!(rows, [&[1, 2][..], &[]]);
    assert_eq!(texts(&tree), "fa,b;");
}

#[test]
fn a_changing_visitor_leaves_the_old_tree_as_it_is() {
    struct Rename<'src>(&'src Bump, Token<'src>);

    impl<'src> VisitorMut<'src> for Rename<'src> {
        fn arena(&self) -> &'src Bump {
            self.0
        }

        fn visit_expr(&mut self, node: &mut Expr<'src>) {
            if let Expr::Name(name) = node {
                *name = self.1;
            }
            ast::walk_expr_mut(self, node);
        }
    }

    let bump = Bump::new();
    let old = arena::parse_expr("f(a; [| g(b)])(c)", &bump, &mut Rc::default()).unwrap();
    let mut new = old.clone();
    Rename(&bump, arena::Lexer::new("x").next().unwrap()).visit_expr(&mut new);
    assert_eq!([texts(&old), texts(&new)], ["fa;gbc", "xx;xxx"]);
}

#[test]
fn what_must_be_dropped_stays_out_of_the_arena() {
    let (bump, mut owner) = (Bump::new(), Rc::default());
    let tree = arena::parse_owning("{ ! { ! ! f(a) } }", &bump, &mut owner).unwrap();
    assert_eq!(Rc::strong_count(&owner), 4);
    drop(tree);
    assert!(arena::parse_owning("{ { ! } ! (", &bump, &mut owner).is_err());
    assert_eq!(Rc::strong_count(&owner), 1);
}

#[test]
fn lua_has_the_same_trees_and_errors() {
    const SOURCES: [&str; 3] = [
        "local t = {1, x = -2 ^ 3; [k] = function(...) return a.b:c'd' end} for i = 1, #t do f(i) end",
        "if a then b = = 1 else c( end\nreturn x, y",
        "",
    ];
    let mut user = Crate::new().with_crate("bumpalo");
    user.write("lua.rs", generate(&format!("option arena; {}", read("grammars/lua.ll1"))));
    let main = format!(
        "mod lua {{ include!(\"lua.rs\"); }}
        fn main() {{ for source in {SOURCES:?} {{ println!(\"{{:?}}\", lua::recover_chunk(source, &bumpalo::Bump::new())); }} }}"
    );
    let plain = SOURCES.map(|source| format!("{:?}\n", lua::recover_chunk(source)));
    assert_eq!(user.run(&main, ""), plain.concat());
}

#[test]
fn it_goes_with_a_context_that_lends_and_with_an_external_lexer() {
    let grammar = "option arena; option external_lexer; option derive = [Debug, Clone, Copy];
        context arena: [&'a str; 1]; token N;
        pub list = '(' items:list* ')' => Many | word => One;
        word: &'a str = N => { arena[0] };";
    let mut user = Crate::new().with_crate("bumpalo");
    user.write("parser.rs", generate(grammar));
    let main = r#"mod parser { include!("parser.rs"); }
        use parser::TokenKind::{LParen, N, RParen};
        fn main() {
            let (word, bump) = ("lent".to_owned(), bumpalo::Bump::new());
            let tokens = [(LParen, 0..1), (N, 1..2), (RParen, 2..3)];
            let tree = parser::parse_list("(x)", &bump, tokens, &mut [&word]).unwrap();
            let parser::ast::List::Many { items: &[only], .. } = tree else { panic!() };
            print!("{}", format!("{only:?}").contains("lent"));
        }"#;
    assert_eq!(user.run(main, ""), "true");
}

#[test]
fn a_derive_that_a_reference_lacks_is_refused() {
    let error = refusal("option arena; option derive = [Deserialize]; pub s = 'a' more:s* 'b';");
    assert!(error.contains("`S` cannot derive `Deserialize`: it holds a reference"), "{error}");
}

#[test]
fn the_deepest_tree_can_be_changed_on_a_small_stack() {
    let mut user = Crate::new().with_crate("bumpalo").without_clippy();
    let grammar = "option arena; option visitor; pub e = e '+' 'a' => Add | '(' e* ')' | 'a';";
    user.write("parser.rs", generate(grammar));
    let main = r#"mod parser { include!("parser.rs"); }
        struct Count<'src>(&'src bumpalo::Bump, usize);
        impl<'src> parser::ast::VisitorMut<'src> for Count<'src> {
            fn arena(&self) -> &'src bumpalo::Bump { self.0 }
            fn visit_token(&mut self, _: &mut parser::Token<'src>) { self.1 += 1; }
        }
        fn main() {
            std::thread::Builder::new().stack_size(2 << 20).spawn(|| {
                let (source, bump) = (format!("a{}", "+a".repeat(1995)), bumpalo::Bump::new());
                let mut count = Count(&bump, 0);
                parser::ast::VisitorMut::visit_e(&mut count, &mut parser::parse_e(&source, &bump).unwrap());
                print!("{}", count.1);
            }).unwrap().join().unwrap();
        }"#;
    assert_eq!(user.run(main, ""), "1");
}

#[test]
fn unusual_types_compile_with_and_without_an_arena() {
    let grammars = [
        "option complete_tree; option derive = [Default]; pub s = 'x'+ % (',' | ':');",
        "context all: (Vec<ast::Y>, Option<Token>); pub s: () = y:y => { all.0.push(y); }; y = '(' y* ')';",
        "option visitor; pub s = 'a' t u | 'b'; t: Option<ast::S> = '(' s? ')'; u: (ast::S, ast::S) = '[' s s ']';",
        "pub s = w*; w: Box<ast::Q> = q:q => { Box::new(q) }; q = 'q';",
    ];
    let (mut user, mut main) = (Crate::new().with_crate("bumpalo"), "fn main() {}".to_owned());
    let both = grammars.iter().flat_map(|one| [(*one).to_owned(), format!("option arena; {one}")]);
    for (index, grammar) in both.enumerate() {
        user.write(&format!("p{index}.rs"), generate(&grammar));
        main += &format!(" mod p{index} {{ include!(\"p{index}.rs\"); }}");
    }
    user.compile(&main, &["--edition=2024", "--emit=metadata"]);
    let error = refusal("pub s = x* 'y'; x: impl Fn() -> u8 = 'x' => { || 1 };");
    assert!(error.contains("a field of `S` cannot have an `impl` type"), "{error}");
}
