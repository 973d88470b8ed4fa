//! One large job as files for many machines. The files are those of `satcore split`, `work` and `merge`.

use super::files::write_file;
use crate::base::{append, owned, try_to_vec};
use crate::ffi::enumeration::CubeCallback;
use crate::ffi::prelude::*;
use crate::ffi::solving::{SATCORE_SAT, SATCORE_UNKNOWN, SATCORE_UNSAT};
use crate::formats::{OutputFile, write_patterns};
use crate::shards::{self, Job, Joined, Task};

/// Decide a DIMACS formula.
pub const SATCORE_TASK_SOLVE: c_int = 0;
/// List the models of a formula, or the inputs under which an output of a circuit is 1, as disjoint cubes.
pub const SATCORE_TASK_CUBES: c_int = 1;
/// Like SATCORE_TASK_CUBES, but list whole models.
pub const SATCORE_TASK_MODELS: c_int = 2;
/// Like SATCORE_TASK_CUBES, but only count the models.
pub const SATCORE_TASK_COUNT: c_int = 3;
/// Find test patterns for a netlist.
pub const SATCORE_TASK_ATPG: c_int = 4;
/// Find test patterns that leave the inputs they do not need as 'x'.
pub const SATCORE_TASK_ATPG_NO_FILL: c_int = 5;

/// Cuts a SATCORE_TASK_* on the file `input` into at most `most` shards, and returns how many there are. Writes `job`,
/// `000.shard` and so on into `directory`, which must not hold another job. In every test pattern, each of the `count`
/// named `nets` has its entry of `values`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_shards_split(
    solver: Option<&Handle>,
    input: Text,
    task: c_int,
    most: usize,
    directory: Text,
    nets: *const Text,
    values: *const bool,
    count: usize,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes two arrays of that length.
        let (nets, values) =
            unsafe { (convert::array(nets, count, "nets")?, convert::array(values, count, "values")?) };
        let constraints = nets.iter().zip(values).map(|(net, &value)| Ok((owned(net.utf8("a net")?), value)));
        let constraints = try_to_vec(constraints)?;
        let task = match task {
            SATCORE_TASK_ATPG | SATCORE_TASK_ATPG_NO_FILL => {
                Task::Atpg { constraints, fill: task == SATCORE_TASK_ATPG }
            }
            _ if count > 0 => return Err(Error::InvalidArgument("only test patterns take nets".into())),
            SATCORE_TASK_SOLVE => Task::Solve,
            SATCORE_TASK_CUBES | SATCORE_TASK_MODELS | SATCORE_TASK_COUNT => {
                Task::Allsat { count: task == SATCORE_TASK_COUNT, total: task == SATCORE_TASK_MODELS }
            }
            _ => return Err(Error::InvalidArgument(format!("{task} is not a SATCORE_TASK_* value"))),
        };
        let directory = directory.path()?;
        let mut job = shards::split(&mut state.solver, input.open()?, task, most, &())?;
        job.write(directory, &()).map(|()| job.parts() as c_int)
    })
}

/// Does the work of a shard, and writes the result beside it, ending in `.result`. Returns 1 if the work is finished.
/// Returns 0 after a stop, which leaves an earlier result as it was.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_shards_work(solver: Option<&Handle>, shard: Text) -> c_int {
    call(solver, |state| {
        let (input, result) = (shard.open()?, OutputFile::create(shards::result_path(shard.path()?))?);
        Ok(shards::work(&mut state.solver, input, result, &())?.stop_reason.is_none())
    })
}

/// An enumeration or a set of test patterns is complete.
pub const SATCORE_SHARDS_COMPLETE: c_int = 1;

/// Checks and joins the results in `directory`. Returns SATCORE_UNKNOWN if the answer is incomplete. Otherwise returns
/// SATCORE_SAT or SATCORE_UNSAT for SATCORE_TASK_SOLVE, and SATCORE_SHARDS_COMPLETE for any other task.
///
/// `visit` gets the model or the cubes, until it returns non-zero. Complete test patterns are written to the file
/// `patterns`. Both may be NULL. Lends the `total` of models or of detected faults in decimal, the numbers of the
/// shards to `rerun`, and the `problems` with the files, one on each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_shards_merge(
    solver: Option<&Handle>,
    directory: Text,
    patterns: Text,
    data: *mut c_void,
    mut visit: CubeCallback,
    total: Out<*const c_char>,
    rerun: Out<*const usize>,
    rerun_count: Out<usize>,
    problems: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let (job, results) = (Job::read(directory.path()?)?, shards::result_paths(directory.path()?)?);
        let mut on_cube = |cube: &[Lit]| {
            // SAFETY: the user vouched for the callback and its data.
            visit.take_if(|visit| unsafe { visit(data, convert::numbers(cube).as_ptr(), cube.len()) } != 0);
            Ok(())
        };
        let merged = shards::merge(&mut state.solver, &job, &results, &(), &mut on_cube)?;
        let (code, count) = match merged.answer {
            Joined::Sat { model, .. } => on_cube(&model).map(|()| (SATCORE_SAT, None))?,
            Joined::Unsat => (SATCORE_UNSAT, None),
            Joined::Unknown => (SATCORE_UNKNOWN, None),
            Joined::Models { count, .. } => (SATCORE_SHARDS_COMPLETE, Some(count)),
            Joined::Tests(netlist, tests) => {
                if merged.incomplete.is_none() && !patterns.is_null() {
                    write_file(&patterns, |file| Ok(write_patterns(&netlist, &tests, file)?))?;
                }
                (SATCORE_SHARDS_COMPLETE, Some(tests.coverage.detected.to_string()))
            }
        };
        let mut lines = String::new();
        merged.problems.iter().for_each(|problem| append(&mut lines, &format!("{}\n", problem.diagnostic)));
        state.loans.text(count.as_deref(), total);
        state.loans.array(&merged.rerun, rerun, rerun_count);
        state.loans.text(Some(&lines), problems);
        Ok(if merged.incomplete.is_some() { SATCORE_UNKNOWN } else { code })
    })
}
