"""Serves registers with pymodbus 3.0: SCHEME ADDRESS JSON, as {"holding": {address: word}, "input": {...}}."""
import asyncio
import json
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer


def block(words):
    return ModbusSparseDataBlock({int(address): word for address, word in (words or {}).items()})


async def main(scheme, address, tables):
    unit = ModbusSlaveContext(hr=block(tables["holding"]), ir=block(tables["input"]), zero_mode=True)
    context = ModbusServerContext(slaves={1: unit}, single=False)
    if scheme == "rtu":
        server = ModbusSerialServer(context, ModbusRtuFramer, port=address, baudrate=115200)
        await server.start()
        await asyncio.sleep(0)  # the port's reader is added on the loop's next turn
        print("ready", flush=True)
    else:
        framer = ModbusSocketFramer if scheme == "tcp" else ModbusRtuFramer
        server = ModbusTcpServer(context, framer, address=(address, 0))
        serving = asyncio.create_task(server.serve_forever())
        await asyncio.wait([server.serving, serving], return_when=asyncio.FIRST_COMPLETED)
        print(server.server.sockets[0].getsockname()[1], flush=True)
    await asyncio.Event().wait()


asyncio.run(main(sys.argv[1], sys.argv[2], json.loads(sys.argv[3])))
