//! Sorts out primitives that choose their own layer or viewport.

use super::assemble::Detail;
use super::flow::Primitives;
use super::project::Shaded;
use crate::MAX_VIEWPORTS;
use crate::pipeline::Pipeline;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Route {
    pub layer: u32,
    pub viewport: u8,
}

#[derive(Default)]
pub struct Router {
    order: Vec<(Route, usize)>,
    corners: Vec<u32>,
    details: Vec<Detail>,
}

impl Router {
    /// Calls `draw` for runs of primitives that share a route, keeping their order within each layer.
    pub fn split(
        &mut self,
        pipeline: &Pipeline,
        primitives: Primitives<'_>,
        shaded: &mut Shaded,
        mut draw: impl FnMut(Route, Primitives<'_>, &mut Shaded),
    ) {
        if !pipeline.program.exports.has_routes() {
            return draw(Route::default(), primitives, shaded);
        }
        let provoking = if pipeline.state.first_vertex_provokes { 0 } else { primitives.size - 1 };
        let routes = primitives.corners.chunks_exact(primitives.size).map(|corners| {
            let [layer, viewport] = shaded.layer_and_viewport(corners[provoking]);
            let viewport = if viewport < MAX_VIEWPORTS as u32 { viewport as u8 } else { 0 };
            Route { layer: if pipeline.layers > 1 { layer } else { 0 }, viewport }
        });
        self.order.clear();
        self.order.extend(routes.zip(0..).filter(|(route, _)| route.layer < pipeline.layers));
        self.order.sort_by_key(|(route, _)| route.layer);
        for run in self.order.chunk_by(|a, b| a.0 == b.0) {
            self.corners.clear();
            self.details.clear();
            for &(_, number) in run {
                self.corners.extend(&primitives.corners[number * primitives.size..][..primitives.size]);
                self.details.extend(primitives.details.get(number));
            }
            let route = run[0].0;
            if !pipeline.other_viewports.is_empty() {
                shaded.project_again(pipeline.for_viewport(route.viewport), &self.corners);
            }
            draw(route, Primitives { corners: &self.corners, details: &self.details, ..primitives }, shaded);
        }
    }
}
