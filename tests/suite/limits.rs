//! No input overflows a small stack, and no grammar makes the generator run away.

use ll1_shipped::{calculate, graphql, json, lua, pascal};
use ll1_tests::trees;

use crate::support::{Crate, generate, on_small_stack, read, refusal, run, shipped_parser};

/// `shape` is what comes before, the opener, the core, the closer and what comes after.
fn nested(shape: [&str; 5], depth: usize) -> String {
    [shape[0], &shape[1].repeat(depth), shape[2], &shape[3].repeat(depth), shape[4]].concat()
}

/// As on the main thread on Windows, and in WebAssembly.
fn on_smallest_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap();
}

/// Each shape parses, clones and prints at the given depth, gives a result around the limit, and is
/// refused past it. Below 256, large unoptimised frames make the parser stop before the limit.
macro_rules! nests_up_to_the_limit {
    ($name:ident, $parse:expr, $depth:literal, $($shape:expr),+) => {
        #[test]
        fn $name() {
            on_small_stack(|| {
                for shape in [$($shape),+] {
                    let source = nested(shape, $depth);
                    let tree = $parse(&source).unwrap_or_else(|error| panic!("{shape:?}: {error}"));
                    assert!(Clone::clone(&tree) == tree && !format!("{tree:?}").is_empty());
                    on_smallest_stack(move || for depth in 250..258 {
                        assert!($parse(&nested(shape, depth)).err().is_none_or(|error| error.to_string().contains("nested too deeply")));
                    });
                    for depth in [258, 100_000] {
                        let error = $parse(&nested(shape, depth)).map(drop).unwrap_err();
                        assert!(error.to_string().contains("nested too deeply"), "{shape:?}: {error}");
                    }
                }
            });
        }
    };
}

nests_up_to_the_limit!(
    calculator_nesting,
    calculate,
    256,
    ["", "(", "1", ")", ""],
    ["", "-", "1", "", ""],
    ["", "abs(", "1", ")", ""]
);
nests_up_to_the_limit!(
    json_nesting,
    json::parse_value,
    256,
    ["", "[", "1", "]", ""],
    ["", "{\"a\":", "1", "}", ""]
);
nests_up_to_the_limit!(
    lua_nesting,
    lua::parse_chunk,
    170,
    ["x=", "(", "1", ")", ""],
    ["x=", "{", "1", "}", ""],
    ["x=", "f{a=", "1", "}", ""],
    ["x=", "not ", "1", "", ""],
    ["", "if a then ", "", " end", ""],
    ["", "return function() ", "", " end", ""]
);
nests_up_to_the_limit!(
    graphql_nesting,
    graphql::parse_document,
    254,
    ["", "{a", "", "}", ""],
    ["{a(b:", "{c:", "1", "}", ")}"],
    ["type A{a:", "[", "B", "]!", "}"]
);
nests_up_to_the_limit!(
    pascal_nesting,
    pascal::parse_program,
    200,
    ["program p; begin a:=", "(", "1", ")", " end."],
    ["program p; begin ", "if a then ", "b", "", " end."],
    ["program p; begin ", "begin ", "", " end", " end."],
    ["program p; ", "procedure q; ", "", "begin end; ", "begin end."]
);

#[test]
fn the_limit_counts_each_bracket_once() {
    on_small_stack(|| {
        assert!(json::parse_value(&nested(["", "[", "1", "]", ""], 256)).is_ok());
        assert!(json::parse_value(&nested(["", "[", "1", "]", ""], 257)).is_err());
        assert!(
            lua::recover_chunk(
                &"x=".chars().chain("(".repeat(100_000).chars()).collect::<String>()
            )
            .1[0]
                .message()
                .contains("nested")
        );
    });
}

#[test]
fn a_sum_of_a_million_terms() {
    on_small_stack(|| {
        let sum = "1+".repeat(999_999) + "1";
        assert_eq!(calculate(&sum), Ok(1_000_000.0));
        let in_itself =
            (0..200).fold("1".to_owned(), |inner, _| format!("({inner}){}", "+1".repeat(1000)));
        assert_eq!(calculate(&in_itself), Ok(200_001.0));
        for source in [&sum, &sum[..sum.len() - 1], &in_itself] {
            assert!(
                trees::parse_sum(source).unwrap_err().message().contains("depth limit is 2000")
            );
        }
        assert!(
            trees::parse_chain(&("a^".repeat(999_999) + "a"))
                .unwrap_err()
                .message()
                .contains("too deep")
        );
    });
}

#[test]
fn the_deepest_tree_can_be_cloned_printed_and_dropped() {
    on_small_stack(|| {
        let sum = "1+".repeat(1997) + "1";
        let tree = trees::parse_sum(&sum).unwrap();
        assert!(tree.clone() == tree && format!("{tree:?}").len() > sum.len());
        assert!(trees::parse_sum(&(sum + "+1")).is_err());
        let chain = format!("x = a{}", ".b():c()".repeat(330));
        let tree = lua::parse_chunk(&chain).unwrap();
        assert!(tree.clone() == tree && format!("{tree:?}").len() > chain.len());
        assert!(trees::parse_sum(&format!("[{}1]", "1+(1),".repeat(100_000))).is_ok());
    });
}

#[test]
fn the_deepest_tree_can_be_dropped_at_the_deepest_nesting() {
    on_smallest_stack(|| {
        for depth in 100..257 {
            assert!(
                lua::parse_chunk(&format!("x={}1{}", "(".repeat(depth), "+1".repeat(2100)))
                    .is_err()
            );
        }
    });
}

#[test]
fn many_large_frames_give_the_nesting_error_before_the_stack_ends() {
    let levels: String = (0..40)
        .map(|level| {
            format!("e{level} = e{level} 'op{level}' right:e{0} => Binary | e{0};\n", level + 1)
        })
        .collect();
    let mut user = Crate::new();
    user.write("deep.rs", generate(&format!("{levels}e40 = '(' e0 ')' | 'x';")));
    let main = r#"
        mod deep { include!("deep.rs"); }
        fn main() {
            let parse = || println!("{}", deep::parse_e0(&"(".repeat(100_000)).unwrap_err());
            std::thread::Builder::new().stack_size(1 << 20).spawn(parse).unwrap().join().unwrap();
        }"#;
    assert!(user.run(main, "").contains("nested too deeply (the stack limit is 990000 bytes)"));
}

/// Lua's depths are those that the first release reaches in 2 MiB.
#[test]
fn unoptimised_parsers_nest_deeply_in_a_small_stack() {
    let layers: String = (0..7)
        .map(|at| format!("e{at} = e{at} ('+{at}' | '-{at}') e{0} => Binary | e{0};\n", at + 1))
        .collect();
    let mut user = Crate::new().without_clippy();
    user.write("layers.rs", generate(&format!("{layers}e7 = '(' e0 ')' | 'x';")));
    user.write("lua.rs", shipped_parser("lua"));
    let main = r#"
        mod layers { include!("layers.rs"); }
        mod lua { include!("lua.rs"); }
        fn parse() {
            let nest = |open: &str, close: &str, depth| open.repeat(depth) + "x" + &close.repeat(depth);
            for (open, close, depth) in [("(", ")", 244), ("f{a=", "}", 153), ("f(", ")", 202), ("a[", "]", 240)] {
                lua::parse_chunk(&format!("x={}", nest(open, close, depth))).unwrap();
                assert!(lua::parse_chunk(&format!("x={}", nest(open, close, 300))).is_err());
            }
            layers::parse_e0(&nest("(", ")", 100)).unwrap();
            print!("{}", layers::parse_e0(&nest("x+0x+1x+2x+3x+4x+5x+6(", ")", 300)).unwrap_err().message());
        }
        fn main() { std::thread::Builder::new().stack_size(1 << 20).spawn(parse).unwrap().join().unwrap(); }"#;
    assert!(user.run(main, "").contains("nested too deeply"));
}

#[test]
fn a_level_with_large_values_does_not_jump_past_the_stack() {
    let mut user = Crate::new();
    let grammar = "use crate::Large;
        pub sum: Large = left:sum '+' right:term => { Large([left.0[0] ^ right.0[0]; 8192]) } | term;
        term: Large = '(' sum ')' | 'a' => { Large([0; 8192]) };";
    user.write("large.rs", generate(grammar));
    let main = r#"
        mod large { include!("large.rs"); }
        struct Large([u8; 8192]);
        fn parse() {
            assert!(large::parse_sum("a+((a))").is_ok());
            for opener in ["(", "a+("] {
                println!("{}", large::parse_sum(&opener.repeat(300)).map(drop).unwrap_err());
            }
        }
        fn main() { std::thread::Builder::new().stack_size(1 << 20).spawn(parse).unwrap().join().unwrap(); }"#;
    assert_eq!(user.run(main, "").matches("stack limit").count(), 2);
}

#[test]
fn the_stack_limit_can_suit_a_small_stack() {
    let mut user = Crate::new();
    user.write(
        "lua.rs",
        generate(&format!("option max_stack = 200_000;\n{}", read("grammars/lua.ll1"))),
    );
    let main = r#"
        mod lua { include!("lua.rs"); }
        fn main() {
            let parse = || print!("{}", lua::parse_chunk(&format!("x = {}", "(".repeat(250))).unwrap_err());
            std::thread::Builder::new().stack_size(1 << 18).spawn(parse).unwrap().join().unwrap();
        }"#;
    assert!(user.run(main, "").contains("the stack limit is 200000 bytes"));
}

#[test]
#[ignore = "needs the runtime of AddressSanitizer"]
fn nesting_is_accepted_under_a_sanitizer() {
    let user = Crate::new();
    user.write("json.rs", generate(&read("grammars/json.ll1")));
    user.write("main.rs", r#"mod json; fn main() { json::parse_value(&("[".repeat(100) + &"]".repeat(100))).unwrap(); }"#);
    let mut rustc = std::process::Command::new("rustc");
    rustc.current_dir(&user.folder).env("RUSTC_BOOTSTRAP", "1");
    let compiled = run(
        rustc.args([
            "--edition=2024",
            "-Copt-level=3",
            "-Zsanitizer=address",
            "-Cunsafe-allow-abi-mismatch=sanitizer",
            "main.rs",
        ]),
        b"",
    );
    assert!(compiled.status == 0, "{}", compiled.err);
    let mut main = std::process::Command::new(user.folder.path().join("main"));
    let ran = run(main.env("ASAN_OPTIONS", "detect_stack_use_after_return=1:detect_leaks=0"), b"");
    assert!(ran.status == 0, "{}", ran.err);
}

#[test]
fn the_generator_states_its_limits() {
    let doubling: String = (0..40)
        .map(|level| format!("a{level} = a{0} a{0}; b{level} = b{0} b{0};", level + 1))
        .collect();
    let cases = [
        (format!("s = {}'x'{};", "(".repeat(10_000), ")".repeat(10_000)), "may nest 64 deep"),
        (format!("s = 'x'{};", "?".repeat(10_000)), "may nest 64 deep"),
        (format!("s = {};", "'x' ".repeat(10_000)), "may have 256 items"),
        (format!("s: u8 = 'x' => {{ {}1 }};", "-".repeat(100_000)), "a piece of Rust may have"),
        (format!("token A = /{}a{}/; s = A;", "(".repeat(1000), ")".repeat(1000)), "nested"),
        ("token A = /(a|b)*a(a|b){30}/; s = A;".to_owned(), "automaton states"),
        ("token A = /((a{999}){999}){999}/; s = A;".to_owned(), "too large"),
        (format!("s = a0 'p' | b0 'q'; {doubling} a40 = 'x'; b40 = 'x';"), "cannot choose"),
        (format!("s = 'x'; //{}", " ".repeat(1 << 20)), "too large"),
    ];
    for (grammar, cause) in cases {
        let message = refusal(&grammar);
        assert!(message.contains(cause), "{}", &message[..message.len().min(2000)]);
    }
}

#[test]
fn output_grows_in_proportion_to_the_rules() {
    let size = |rules: usize| {
        let chain: String = (0..rules)
            .map(|rule| format!("r{rule} = 'k{rule}' '(' r0 ')' | r{};\n", rule + 1))
            .collect();
        generate(&format!("{chain}r{rules} = 'x';")).len()
    };
    assert!(size(400) < size(100) * 9 / 2);
}
