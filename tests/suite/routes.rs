//! The recogniser's one pass over right input, and what takes over at its limits.

use ll1_shipped::java;
use ll1_tests::routes;

use crate::support::{Crate, generate, ll1};

/// The marks of so many levels, from the inside out. Each says which rule the one before it is in.
fn marks(levels: usize) -> String {
    let is_first_rule = |level: usize| level.is_multiple_of(3);
    let mark = |level| match (is_first_rule(level), is_first_rule(level + 1)) {
        (true, true) => '1',
        (true, false) => '2',
        (false, true) => '3',
        (false, false) => '4',
    };
    (0..levels).rev().map(mark).collect()
}

#[test]
fn too_many_ways_for_an_atlas_give_the_same_tree() {
    for levels in [1, 5, 40] {
        let (opening, marks) = ("!".repeat(levels), marks(levels));
        assert_eq!(routes::parse_crowd(&format!("{opening}x {marks}")).unwrap(), marks);
        let error = routes::parse_crowd(&format!("{opening}x {marks}1")).unwrap_err();
        assert_eq!(error.column(), 2 * levels + 3);
    }
}

#[test]
fn threads_parse_side_by_side() {
    let parse = |levels: usize| {
        let marks = marks(levels);
        let closing: String = marks.chars().flat_map(|mark| [')', mark]).collect();
        assert_eq!(
            routes::parse_nest(&format!("{}x{closing}", "(".repeat(levels))).unwrap(),
            marks
        );
    };
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| (0..100).for_each(parse))));
}

#[test]
fn the_reading_that_lasts_is_taken() {
    for names in [1, 20, 1000] {
        let start = format!("a<b<c>>{}", " d".repeat(names));
        assert_eq!(routes::parse_cut(&format!("{start} =")).unwrap(), "type");
        assert_eq!(routes::parse_cut(&format!("{start} ;")).unwrap(), "shift");
        let error = routes::parse_cut(&format!("{start} <")).unwrap_err();
        assert_eq!(error.message(), "expected a name, `=` or `;`, found `<`");
    }
}

#[test]
fn an_error_lists_what_each_reading_expects() {
    let grammar = "option lookahead = any; contextual 'in'; skip / +/; token N = /[a-z]+/;
        pub s = N N ';' | N 'in' N ';';";
    let path = Crate::new();
    let run = ll1(&["parse", path.write("g.ll1", grammar).to_str().unwrap(), "-"], "a in");
    assert!(run.err.contains("expected N or `;`"), "{}", run.err);
}

#[test]
fn an_error_is_worded_alike_the_first_time_and_later() {
    let source = "class A { int f() { return g(a.b[1], (c) d, ; } int h; }";
    let errors = [(); 2].map(|()| java::parse_compilation_unit(source).unwrap_err().to_string());
    assert_eq!(errors, ["1:45: expected an expression, found `;`"; 2]);
    assert_eq!(java::recover_compilation_unit(source).1[0].to_string(), errors[0]);
}

const LAMBDAS: &str = "skip / +/; token N = /[a-z]+/; ordered body;
    pub sum = sum '+' operand => Add | operand; operand = N | '@' N '.' body; body = sum;";

#[test]
fn a_loop_that_only_an_outer_one_could_take_over_needs_no_look_ahead() {
    let (mut user, code) = (Crate::new(), generate(LAMBDAS));
    assert!(!code.contains("sees_"));
    user.write("parser.rs", code);
    let main = r#"mod parser { include!("parser.rs"); }
        fn main() {
            let tree = parser::parse_sum("a + @x. b + c + d").unwrap();
            let parser::ast::Sum::Add { operand, .. } = tree else { panic!() };
            print!("{:?}", operand.span().range());
        }"#;
    assert_eq!(user.run(main, ""), "4..17");
}

#[test]
fn with_no_cache_a_parser_needs_no_std() {
    let rules = "option lookahead = any; token N = /[a-z]/;
        pub s = a '1' | b '2' '1'; a = '!' a a '2' | N; b = '!' b b '2' | N;";
    assert!(generate(rules).contains("extern crate std"));
    let mut user = Crate::new();
    user.write("parser.rs", generate(&format!("option max_cache = 0; {rules}")));
    let library = "#![no_std] pub mod parser { include!(\"parser.rs\"); }
        #[panic_handler] fn on_panic(_: &core::panic::PanicInfo) -> ! { loop { core::hint::spin_loop(); } }";
    user.compile(library, &["--edition=2024", "--crate-type=lib", "--emit=metadata"]);
}
