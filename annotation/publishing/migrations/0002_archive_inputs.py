from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("publishing", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="archive",
            name="inputs_hash",
            field=models.CharField(
                blank=True,
                default="",
                help_text="Of what can change after it is made.",
                max_length=64,
            ),
        ),
    ]
