//! Queries on work that may finish in any order.

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::create;

#[test]
fn results_become_available_in_the_order_of_their_queries() {
    let context = Context::new(512, 512);
    let [slow, empty] = [(); 2].map(|()| create(|name| unsafe { gl::CreateQueries(gl::SAMPLES_PASSED, 1, name) }));
    let ask = |query, name| create(|answer| unsafe { gl::GetQueryObjectuiv(query, name, answer) });
    unsafe {
        gl::BeginQuery(gl::SAMPLES_PASSED, slow);
        (0..20).for_each(|_| gl::Rectf(-1.0, -1.0, 1.0, 1.0));
        gl::EndQuery(gl::SAMPLES_PASSED);
        gl::BeginQuery(gl::SAMPLES_PASSED, empty);
        gl::EndQuery(gl::SAMPLES_PASSED);
    }
    while ask(empty, gl::QUERY_RESULT_AVAILABLE) == 0 {}
    assert_eq!(ask(slow, gl::QUERY_RESULT_AVAILABLE), 1);
    assert_eq!([slow, empty].map(|query| ask(query, gl::QUERY_RESULT)), [20 * 512 * 512, 0]);
    assert_eq!(context.error(), gl::NO_ERROR);
}
