//! `constr lp` and the embedding, beyond the acceptance cases.

use crate::support::{files, nest, run};
use constr::lp::{Call, Error, Host, Loader, Term};

#[track_caller]
fn prints(program: &str) -> String {
    let run = run(&["lp", "-"], program);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{program:.300}");
    run.stdout
}

#[test]
fn examples_print_what_is_beside_them() {
    for path in files("examples", "elpi") {
        assert_eq!(
            prints(&std::fs::read_to_string(&path).unwrap()),
            std::fs::read_to_string(path.with_extension("out")).unwrap()
        );
    }
}

#[test]
fn a_query_shows_bindings_and_constraints() {
    let program = "pred p i:int. p (uvar as X) :- declare_constraint (p X) [X].";
    let found = run(&["lp", "--query", r#"std.rev ["a"] L, p Y"#, "-"], program);
    assert_eq!(found.stdout, "L = [\"a\"]\nY = X0\np X0  /* suspended on X0 */\nyes\n");
    let missed = run(&["lp", "--query", "p 1.", "-"], program);
    assert_eq!((missed.status, missed.stdout.as_str()), (1, "no\n"));
    let json = run(&["lp", "--message-format=json", "--query", "X is 1 + 1, print X", "-"], "");
    assert_eq!(
        json.stdout,
        "{\"kind\":\"output\",\"text\":\"2\\n\"}\n{\"bindings\":{\"X\":\"2\"},\"constraints\":[],\"holds\":true,\"kind\":\"answer\"}\n"
    );
}

#[test]
fn a_later_clash_of_atoms_fails_but_hides_no_error() {
    let status = |goal| run(&["lp", "--no-typecheck", "--query", goal, "-"], "").status;
    assert_eq!(status("X = Y, Y = a, f X Z b = f a c W"), 0);
    assert_eq!(status("X = Y, Y = a, f Z b X = f c W d"), 1);
    assert_eq!(status("f X X c = f a b c"), 1);
    assert_eq!(status("f (X a) b c = f a b d"), 2);
}

#[test]
fn arguments_reach_main_and_a_trace_can_be_narrowed() {
    let run = run(
        &["lp", "--trace=p", "-", "--", "a", "-b"],
        "p X :- print X. main Arguments :- std.forall Arguments p.",
    );
    let traced: Vec<_> =
        run.stderr.lines().map(|line| line.trim_start().split_once("  ").unwrap().1).collect();
    assert_eq!((run.stdout.as_str(), traced), ("a\n-b\n", vec!["p \"a\"", "p \"-b\""]));
}

#[test]
fn every_kind_of_error_has_its_place() {
    let programs = [
        "main :- print (1, 2.",
        "main :- print \"open.",
        "main :- true",
        "main :- X = Y = Z.",
        "namespace a {",
        "accumulate nowhere.",
        "main :- @missing.",
        "macro @loop :- @loop. main :- @loop.",
        "print _.",
        "pred p o:list int. main :- p [1, \"two\"].",
        "pred p. main :- p 1.",
        "main :- X is 1 + 1.0, print X.",
        "main :- X is 1 div 0, print X.",
        "main :- F a = b.",
        "main :- std.nth 3 [1] _.",
        "main :- main.",
        "p L :- p [x|L]. main :- p [].",
    ];
    let errors = programs.map(|program| {
        let run = run(&["lp", "--max-steps=2000000", "--max-memory=8", "-"], program);
        assert_eq!(run.status, 2, "{program}");
        run.stderr
    });
    insta::assert_snapshot!(errors.concat());
}

#[test]
fn later_spellings_are_read() {
    let program = r#"
        symbol zero : int. :functional func twice (func A -> A), A -> A. twice F X Z :- F X Y, F Y Z.
        pred p o:int. :name "old" p 1. :replace "old" p 2. :name "gone" p 3. :remove "gone" p _.
        main :- twice (x\ y\ y is x + 1) (1 : int) N, print N, (pi x : int \ p x =!=> std.findall (p _) [_]),
                std.once (p M), print M, p 7 ==> p A, std.findall (p _) L, print A L."#;
    assert_eq!(prints(program), "3\n2\n7 [p 7, p 2]\n");
}

#[test]
fn later_spellings_give_way_to_a_programs_own_names() {
    let program = "kind f type. type a, b, c f. type (==>) f -> f -> f. func 1. symbol 2.
        main :- std.length [a ==> b, c] N, func X, symbol Y, print N (a ==> b) X Y, print (_x\\ _x).";
    assert_eq!(prints(program), "2 a ==> b 1 2\nc0 \\ c0\n");
}

#[test]
fn an_argument_of_a_variable_is_never_pruned_by_a_guess() {
    let run = run(&["lp", "-"], "main :- pi x\\ sigma Y\\ X = F Y, Y = x, F = (z\\ a).");
    assert!(
        run.status == 2 && run.stderr.contains("outside the pattern fragment"),
        "{}",
        run.stderr
    );
}

#[test]
fn the_occurs_check_walks_a_graph_once() {
    let program = "grow 0 T T :- !. grow N T U :- M is N - 1, grow M (f T T) U.
        main :- L = [X], grow 60 _ T, X = T, grow 60 Y U, not (Y = U), print ok.";
    assert_eq!(prints(program), "ok\n");
}

#[test]
fn a_teyjus_module_brings_its_signature() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("lists.sig", "sig lists. type first list A -> A -> o.");
    write("lists.mod", "module lists. first (X :: _) X.");
    write("top.mod", "module top. accumulate lists. main :- first (1 :: nil) X, print X.");
    assert_eq!(run(&["lp", folder.path().join("top.mod").to_str().unwrap()], "").stdout, "1\n");
    write("top.mod", "module top. accumulate lists. main :- first 1 _.");
    assert_eq!(run(&["lp", folder.path().join("top.mod").to_str().unwrap()], "").status, 2);
}

#[test]
fn depth_needs_no_stack() {
    let program = "up 0 z :- !. up N (f T a) :- M is N - 1, up M T, true.
        size z 0. size (f T _) N :- size T M, N is M + 1.
        main :- up 1000000 A, up 1000000 B, A = B, size A N, term_to_string B S, L is size S, print N L.";
    assert_eq!(run(&["lp", "--no-typecheck", "-"], program).stdout, "1000000 5999999\n");
    assert_eq!(prints(&format!("p {} X. main :- p _ 1.", nest("(s ", 90_000, "X", ")"))), "");
    assert!(
        run(&["lp", "-"], format!("p {}.", nest("(", 300_000, "a", ")")))
            .stderr
            .contains("nested deeper than the limit")
    );
}

#[test]
fn a_deterministic_loop_holds_flat_memory() {
    let program = "loop 0 :- !. loop N :- pi x\\ sigma L\\ (p x => (p x, L = [x, x])), M is N - 1, !, next M. next M :- true.
        run 0 :- !. run N :- loop N, M is N - 1, run M. main :- run 200000.";
    assert_eq!(run(&["lp", "--max-memory=1", "-"], program).status, 0);
}

struct Bank {
    printed: String,
}

impl Host for Bank {
    fn call(&mut self, name: &str, call: &mut Call) -> Result<bool, Error> {
        let first = call.argument(0)?;
        match name {
            "open" => {
                call.unify(1, &Term::opaque(first.as_int().ok_or_else(|| Error::new("no amount"))?))
            }
            _ => {
                call.unify(1, &call.apply("some", [Term::int(*first.as_opaque::<i64>().unwrap())]))
            }
        }
    }

    fn print(&mut self, text: &str) {
        self.printed += text;
    }
}

#[test]
fn a_host_adds_builtins_and_sets_limits() {
    let program = Loader::new()
        .builtin("open")
        .builtin("balance")
        .text("bank", "loop :- loop.")
        .load()
        .unwrap();
    let mut bank = Bank { printed: String::new() };
    let query = program.query("open 5 A, balance A (some N), print N, L = [N, N]").unwrap();
    for _ in 0..2 {
        assert_eq!(
            query.run(&mut bank).unwrap().unwrap().get("L").unwrap().as_list().unwrap()[1].as_int(),
            Some(5)
        );
    }
    assert_eq!(bank.printed, "5\n5\n");
    let error = |goal| {
        program
            .query(goal)
            .unwrap()
            .max_steps(1000)
            .run(&mut Bank { printed: String::new() })
            .err()
            .unwrap()
    };
    assert_eq!((error("loop").code(), error("open _ _").message()), ("limit", "no amount"));
}

#[test]
fn an_embedded_program_reaches_nothing_unless_allowed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("inside")).unwrap();
    std::fs::write(folder.path().join("outside.elpi"), "secret.").unwrap();
    let target = folder.path().join("written");
    let program = Loader::new().without_builtin("print").load().unwrap();
    for goal in [
        format!("open_out {target:?} _"),
        "getenv \"PATH\" _".to_owned(),
        "input_line std_in _".to_owned(),
    ] {
        assert!(program.query(&goal).unwrap().run(&mut ()).is_err(), "{goal}");
    }
    assert!(!target.exists() && program.query("print 1").unwrap().run(&mut ()).unwrap().is_none());
    let loader = || {
        Loader::new()
            .include(folder.path().join("inside"))
            .text("rules", "accumulate \"../outside\".")
    };
    assert!(loader().load().is_err() && loader().allow_outside_access().load().is_ok());
}
