<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fertdesk-project">
    <comment>FertDesk project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="fertdesk"/>
    <glob pattern="*.fertdesk"/>
  </mime-type>
  <mime-type type="application/x-stata-dta">
    <comment>Stata data</comment>
    <glob pattern="*.dta"/>
  </mime-type>
  <mime-type type="application/x-sas-data">
    <comment>SAS data</comment>
    <glob pattern="*.sas7bdat"/>
  </mime-type>
  <mime-type type="application/x-sas-xport">
    <comment>SAS transport file</comment>
    <glob pattern="*.xpt"/>
  </mime-type>
  <mime-type type="application/vnd.apache.parquet">
    <comment>Apache Parquet file</comment>
    <glob pattern="*.parquet"/>
  </mime-type>
</mime-info>
