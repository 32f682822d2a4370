//! Every kind of diagnostic, as a user sees it. `INSTA_UPDATE=always cargo test` rewrites them.

use crate::support::{constr, files, run_command};

#[test]
fn snapshots() {
    for path in files("tests/diagnostics", "vern") {
        let mut command = constr();
        command.current_dir(path.parent().unwrap());
        command.args(["check", "-I", "included", "--max-steps", "1000000"]);
        let run = run_command(command.arg(path.file_name().unwrap()), b"");
        assert_eq!(run.status, 1);
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({ snapshot_path => "../diagnostics", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, run.stderr.replace("included\\", "included/"));
        });
    }
}
