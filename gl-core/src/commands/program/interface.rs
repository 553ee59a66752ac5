//! The program interface queries, which serve every kind of resource (GL 4.6 §7.3.1.1).

use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::interface_kinds::Interface;
use crate::objects::program::not_negative;
use crate::{GlError, GlResult};

fn interface_with(name: GLenum, property: GLenum) -> GlResult<Interface> {
    let interface = Interface::parse(name)?;
    if interface.has_property(property)? { Ok(interface) } else { Err(GlError::bad_enum("programInterface", name)) }
}

fn check_property(interface: Interface, property: GLenum) -> GlResult {
    ensure!(interface.has_property(property)?, InvalidOperation, "{interface:?} have no property {property:#06x}");
    Ok(())
}

impl Context {
    /// `glGetProgramInterfaceiv`.
    pub fn get_program_interface(
        &mut self,
        program: u32,
        interface: GLenum,
        name: GLenum,
        value: Out<i32>,
    ) -> GlResult {
        let (executable, interface) = (self.linked_or_empty(program)?, Interface::parse(interface)?);
        let property = match name {
            gl::ACTIVE_RESOURCES => {
                value.set(0, executable.resource_count(interface) as i32);
                return Ok(());
            }
            gl::MAX_NAME_LENGTH => gl::NAME_LENGTH,
            gl::MAX_NUM_ACTIVE_VARIABLES => gl::NUM_ACTIVE_VARIABLES,
            gl::MAX_NUM_COMPATIBLE_SUBROUTINES => gl::NUM_COMPATIBLE_SUBROUTINES,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        check_property(interface, property)?;
        value.set(0, executable.largest(interface, property));
        Ok(())
    }

    /// `glGetProgramResourceIndex`.
    pub fn get_program_resource_index(&mut self, program: u32, interface: GLenum, name: In<u8>) -> GlResult<u32> {
        Ok(self.linked_or_empty(program)?.resource_index(interface_with(interface, gl::NAME_LENGTH)?, name))
    }

    /// `glGetProgramResourceName`.
    pub fn get_program_resource_name(
        &mut self,
        program: u32,
        interface: GLenum,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        name: Out<u8>,
    ) -> GlResult {
        self.state.program_objects().program(program)?;
        self.get_resource_name(program, interface_with(interface, gl::NAME_LENGTH)?, index, (capacity, length, name))
    }

    pub(super) fn get_resource_name(
        &self,
        program: u32,
        interface: Interface,
        index: u32,
        (capacity, length, name): (i32, Out<i32>, Out<u8>),
    ) -> GlResult {
        let (executable, capacity) = (self.linked_or_empty(program)?, not_negative(capacity, "bufSize")?);
        name.set_string(executable.resource(interface, index)?.name().as_bytes(), capacity, length);
        Ok(())
    }

    /// `glGetProgramResourceiv`.
    pub fn get_program_resource(
        &mut self,
        program: u32,
        interface: GLenum,
        index: u32,
        count: i32,
        properties: In<GLenum>,
        capacity: i32,
        length: Out<i32>,
        values: Out<i32>,
    ) -> GlResult {
        let (executable, interface) = (self.linked_or_empty(program)?, Interface::parse(interface)?);
        ensure!(count > 0, InvalidValue, "propCount ({count}) is not positive");
        let (resource, capacity) = (executable.resource(interface, index)?, not_negative(capacity, "count")?);
        properties.iter(count as usize).try_for_each(|property| check_property(interface, property))?;
        let found: Vec<i32> =
            properties.iter(count as usize).flat_map(|property| resource.values(property)).take(capacity).collect();
        length.set(0, found.len() as i32);
        values.fill(found);
        Ok(())
    }

    /// `glGetProgramResourceLocation`.
    pub fn get_program_resource_location(&mut self, program: u32, interface: GLenum, name: In<u8>) -> GlResult<i32> {
        Ok(self.state.linked(program)?.resource_location(interface_with(interface, gl::LOCATION)?, name))
    }

    /// `glGetProgramResourceLocationIndex`.
    pub fn get_program_resource_location_index(
        &mut self,
        program: u32,
        interface: GLenum,
        name: In<u8>,
    ) -> GlResult<i32> {
        let executable = self.state.linked(program)?;
        interface_with(interface, gl::LOCATION_INDEX)?;
        Ok(executable.output_index(name))
    }
}
