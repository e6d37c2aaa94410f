fn main() -> std::process::ExitCode {
    myod::myod()
}
