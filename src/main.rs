mod allocator;

fn main() -> std::process::ExitCode {
    constr::command_line()
}
