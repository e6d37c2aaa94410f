fn main() -> std::process::ExitCode {
    myod::myoctl()
}
