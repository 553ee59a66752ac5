//! An X server whose GLX extension comes from our `swrast_dri.so`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::ways_in::{LINKED, PREFIX, assert_ferrogl_alone, output, scratch};

/// Each client's end resets the server, which then frees the module's configs and loads it again.
#[test]
fn glvnd_works_with_a_server_that_has_the_module_across_resets() {
    assert!(Command::new(env!("CARGO")).args(["build", "-q", "--package", "dri-module"]).status().unwrap().success());
    let (modules, built) = (scratch("dri"), Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug"));
    fs::copy(built.join("libswrast_dri.so"), modules.join("swrast_dri.so")).unwrap();
    let script = r#"
        LIBGL_DRIVERS_PATH=$PWD Xvfb -displayfd 3 -nolisten tcp 3> display &
        trap "kill $!" EXIT
        until [ -s display ]; do sleep 0.1; done
        export DISPLAY=:$(cat display) LD_LIBRARY_PATH=$1 __GLX_VENDOR_LIBRARY_NAME=ferrogl
        grep -q "$PWD/swrast_dri.so" /proc/$!/maps
        for run in 1 2; do
            # A client that comes during a reset is turned away.
            for try in $(seq 50); do "$0" glx > output && break; sleep 0.1; done
            cat output
        done"#;
    let mut shell = Command::new("sh");
    let printed = output(shell.args(["-ec", script]).arg(&*LINKED).arg(PREFIX.join("lib")).current_dir(&modules));
    assert_ferrogl_alone(&printed);
    assert!(printed.matches("pixel: 0 255 0").count() == 2 && printed.contains("libGLdispatch"), "{printed}");
}
