<?xml version="1.0" encoding="UTF-8"?>
<!-- A service configuration (TS 24.484) for "mcptt import", cut down to a time limit and a queue. -->
<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0">
  <service-configuration-params domain="fire.example">
    <on-network>
      <transmit-time>
        <time-limit>PT45S</time-limit>
        <time-warning>PT5S</time-warning>
      </transmit-time>
      <floor-control-queue>
        <depth>5</depth>
      </floor-control-queue>
    </on-network>
  </service-configuration-params>
</service-configuration-info>
