//! Runs the commands that the README and the tutorial show, and compares what they print.

use crate::support::{Folder, root};

fn run_page(page: &str) -> usize {
    let folder = Folder::with::<&str>(&[]);
    assert_eq!(folder.shell(&format!("cp -R '{}' .", root().join("fixtures").display())).status, 0);
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let sessions: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for session in &sessions {
        let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
        let ran = folder.shell(&format!("exec 2>&1; {}", command.replace("cargo run -q --release --", "ggd")));
        assert_eq!(ran.out.trim_end(), shown.trim_end(), "{page}: {command}");
    }
    sessions.len()
}

#[test]
fn the_readme_and_the_tutorial_show_what_happens() {
    assert!(run_page("README.md") >= 3 && run_page("docs/tutorial.md") >= 8);
}
